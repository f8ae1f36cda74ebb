"""Small bricks that the checks are made of."""

from typing import Any

from spikeloom.core.circuits.terminal import Terminal
from spikeloom.core.codings import Coding
from spikeloom.core.programs.brick import Brick, Delayed, Layout, LocalCircuit
from spikeloom.core.support.arguments import Ints


class Unchanged(Brick):
    """Takes any coding, and passes its values on after `ticks` ticks."""

    def __init__(self, ticks: int) -> None:
        self.ticks, self.inputs = ticks, {"x": Coding}

    def function(self, x: Any) -> Any:
        return x

    def layout(self, x: Coding) -> Layout:
        return Layout(x, depth=self.ticks, neurons=0, synapses=0)

    def build(self, circuit: LocalCircuit, x: Terminal) -> Ints | Delayed:
        return Delayed(x.neurons, self.ticks)


class Relay(Unchanged):
    """Does so through neurons. If `busy`, it also has one that fires for ever and feeds nothing."""

    def __init__(self, ticks: int, *, busy: bool = False) -> None:
        super().__init__(ticks)
        self.busy = busy

    def layout(self, x: Coding) -> Layout:
        return Layout(x, depth=self.ticks, neurons=x.neurons + self.busy, synapses=x.neurons)

    def build(self, circuit: LocalCircuit, x: Terminal) -> Ints:
        circuit.add("lif", int(self.busy), threshold=0, bias=1)
        relays = circuit.add("lif", len(x.neurons), threshold=0)
        circuit.connect(x.neurons, relays, delay=self.ticks)
        return relays
