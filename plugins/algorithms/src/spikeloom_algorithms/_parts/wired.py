"""Bricks whose layout and circuit both come from one description, and so always agree."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import spikeloom as sl
from spikeloom_algorithms._parts.heap import Heap
from spikeloom_algorithms._parts.netlist import Bits, Netlist
from spikeloom_algorithms._parts.word import Word


class Signal(NamedTuple):
    """A port in any coding: its lines, whose ticks are those on which its window opens."""

    coding: Any
    bits: Bits


Output: TypeAlias = Heap | Bits | Signal


def alarm(wrong: Bits, message: str) -> Signal:
    """Return an output that stops the run with `message` if any of these bits is set."""
    return Signal(sl.Alarm(message, shape=wrong.shape), wrong)


class WiredBrick(sl.Brick):
    """A brick that writes `_wire` in place of `layout` and `build`."""

    _last_layout: tuple[int, tuple[sl.Coding, ...], sl.Layout] | None = None

    @abstractmethod
    def _wire(self, *inputs: Any, **_: Any) -> Output | Mapping[str, Output]:
        """Return the outputs, given a Word for each `sl.Binary` input and a Signal for any other.

        Bits come out as the numbers 0 and 1. It runs twice: first to count, and then to build.
        """

    def layout(self, *codings: sl.Coding) -> sl.Layout:
        # The linker asks several times. A copy of the brick may differ, so it counts anew.
        if self._last_layout is None or self._last_layout[:2] != (id(self), codings):
            self._last_layout = id(self), codings, self._dry_layout(codings)
        return self._last_layout[2]

    def _dry_layout(self, codings: Sequence[sl.Coding]) -> sl.Layout:
        net = Netlist()
        try:
            outputs = self._wired(net, codings, [0] * len(codings))
        except ValueError as error:
            if not any(words in str(error) for words in ("too big", "too large", "dimension exc")):
                raise
            raise sl.CapacityError(
                f"{self.default_name} on the shapes {[coding.shape for coding in codings]} needs "
                "more than 10^18 neurons or synapses. Give it smaller shapes."
            ) from None
        return sl.Layout(
            {name: signal.coding for name, signal in outputs.items()},
            depth={name: signal.bits.tick for name, signal in outputs.items()},
            neurons=net.neuron_count,
            synapses=net.synapse_count,
        )

    def build(self, circuit: sl.LocalCircuit, *terminals: sl.Terminal) -> dict[str, sl.Delayed]:
        codings, ids = [each.coding for each in terminals], [each.neurons for each in terminals]
        return {
            name: sl.Delayed(bits.wires[..., 0], bits.tick - bits.wires[..., 1])
            for name, (_, bits) in self._wired(Netlist(circuit), codings, ids).items()
        }

    def _wired(
        self, net: Netlist, codings: Sequence[sl.Coding], ids: Sequence[Any]
    ) -> dict[str, Signal]:
        outputs = self._wire(*(_input(net, *each) for each in zip(codings, ids, strict=True)))
        named = outputs if isinstance(outputs, Mapping) else {"out": outputs}
        return {name: _signal(output) for name, output in named.items()}


def _input(net: Netlist, coding: sl.Coding, ids: Any) -> Word | Signal:
    if isinstance(coding, sl.Binary):
        bits = net.existing(ids, (*coding.shape, coding.bits))
        return Word.of(bits, coding.lowest, coding.highest, coding.resolution)
    if isinstance(coding, sl.OneHot):
        return Signal(coding, net.existing(ids, (*coding.shape, coding.size)))
    shape = coding.shape if coding.neurons == coding.elements else (coding.neurons,)
    return Signal(coding, net.existing(ids, shape))


def _signal(output: Output) -> Signal:
    if isinstance(output, Signal):
        return Signal(output.coding, output.bits.plain())
    word = Word.flag(output) if isinstance(output, Bits) else output.word()
    return Signal(word.coding, word.bits)
