"""A machine that takes and returns values, and ends each run once no output can change."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.circuits.terminal import Terminal
from spikeloom.core.codings import Alarm
from spikeloom.core.errors import CodingError, InputError, LinkError, UnsupportedError, unknown_name
from spikeloom.core.machines.batches import in_parallel
from spikeloom.core.machines.machine import Machine, Progress, Record
from spikeloom.core.spikes import Spikes
from spikeloom.core.support.arguments import MAX_SEED, Ints, whole_number
from spikeloom.core.support.disk import PathLike
from spikeloom.core.support.display import html_table
from spikeloom.core.targets.cost import Cost

_FIRST_STEP = 16
_SEED_STRIDE = 0x9E3779B97F4A7C15  # Gives each input's random coding a seed of its own.


class Result(Mapping[str, Any]):
    """A program's outputs by name, with the run's `cost`, recorded `spikes` and `circuit`."""

    def __init__(
        self, values: dict[str, Any], cost: Cost, spikes: Spikes, circuit: Circuit
    ) -> None:
        self._values, self.cost, self.spikes, self.circuit = values, cost, spikes, circuit

    def __getitem__(self, name: str) -> Any:
        if name not in self._values:
            raise unknown_name("output", name, self._values)
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Result({self._values})"

    def _repr_html_(self) -> str:
        values = ([name, np.array2string(np.asarray(v), threshold=60)] for name, v in self.items())
        return html_table("Result", [["output", "value"], *values], str(self.cost).splitlines())


class ProgramMachine:
    """A linked `circuit` on a `machine`. Each run starts from tick 0, so it answers many inputs.

    `machine` takes and returns spikes, and can be stepped. What is `set` on it lasts until `reset`.
    """

    def __init__(self, circuit: Circuit, machine: Machine) -> None:
        self.circuit, self.machine = circuit, machine

    @property
    def cost(self) -> Cost:
        """The cost of the last run."""
        return self.machine.cost

    def reset(self) -> None:
        """Become as when just compiled."""
        self.machine.reset()

    def export(
        self,
        folder: PathLike,
        inputs: Mapping[str, ArrayLike] | None = None,
        *,
        ticks: int | None = None,
    ) -> list[Path]:
        """Write the target's own files, for a run on `inputs` if given; return them."""
        if inputs is None:
            return self.machine.export(folder, ticks=ticks)
        forced, ends = self._encoded(inputs), (t.end or 0 for t in self._windows(ticks).values())
        length = max(*ends, int(forced.ticks.max(initial=0)) + 1)
        return self.machine.export(folder, ticks=length, spikes=forced)

    def run(
        self,
        inputs: Mapping[str, ArrayLike] | None = None,
        *,
        ticks: int | None = None,
        record: Record = None,
        progress: Progress | None = None,
    ) -> Result:
        """Encode the inputs, run until no output can change, and decode the outputs.

        `ticks` is how much of each streaming output to return, and only such a program takes it.
        `record` adds to the outputs' spikes, as in `Machine.run`.
        """
        outputs = self._windows(ticks)
        forced = self._encoded({} if inputs is None else inputs)
        recorded = self.machine._recorded(None)
        if record is not None and recorded is not None:
            more = self.machine._recorded(record)
            recorded = None if more is None else np.union1d(recorded, more)
        self.machine._rewind()
        spikes, received = self._settle(outputs, forced, recorded, progress)
        values = {}
        for name, terminal in outputs.items():
            alarm = isinstance(terminal.coding, Alarm)  # These come first, and void the rest.
            try:
                value = terminal.coding.decode(received[name])
            except CodingError as error:
                where = name.rpartition("/")[0] if alarm else f"The output {name!r}"
                raise CodingError(f"{where}: {error}") from None
            if not alarm:
                values[name] = value
        return Result(values, self.machine.cost, spikes, self.circuit)

    def run_batch(
        self, inputs: Sequence[Mapping[str, ArrayLike]], *, ticks: int | None = None
    ) -> list[Result]:
        """Return the result for each set of inputs, shared among the machine's threads."""

        def twin() -> ProgramMachine:
            other = copy.copy(self)
            other.machine = self.machine._twin()
            return other

        def run(
            worker: ProgramMachine, item: Mapping[str, ArrayLike], progress: Progress
        ) -> Result:
            return worker.run(item, ticks=ticks, progress=progress)

        return in_parallel(run, twin, inputs, self.machine.threads)

    def __repr__(self) -> str:
        ports = f"inputs {list(self.circuit.inputs)}, outputs {list(self.circuit.outputs)}"
        return f"<ProgramMachine on {self.machine.target.name}: {ports}>"

    def _windows(self, ticks: int | None) -> dict[str, Terminal]:
        """Return the outputs, each stream cut to `ticks`."""
        outputs = dict(self.circuit.outputs)
        streams = [name for name, terminal in outputs.items() if terminal.end is None]
        if streams and ticks is None:
            raise InputError(f"The output {streams[0]!r} is a stream. Say how long with ticks=.")
        if ticks is not None and not streams:
            raise InputError("This program ends by itself, since no output streams. Remove ticks=.")
        for name in streams:
            coding = outputs[name].coding.replace(ticks=whole_number(ticks, "ticks"))
            outputs[name] = Terminal(coding, outputs[name].neurons, outputs[name].start)
        return outputs

    def _encoded(self, inputs: Mapping[str, ArrayLike]) -> Spikes:
        if not isinstance(inputs, Mapping):
            raise InputError(
                f"Give the inputs as a dict with the keys {list(self.circuit.inputs)}."
            )
        for name in inputs:
            if name not in self.circuit.inputs:
                raise unknown_name("input", name, self.circuit.inputs)
        parts = []
        for index, (name, terminal) in enumerate(self.circuit.inputs.items()):
            if name not in inputs:
                raise LinkError(f"The input {name!r} is unbound. Give it a value.")
            seed = (self.machine.seed + index * _SEED_STRIDE) & MAX_SEED
            try:
                ticks, lines = terminal.coding.encode(inputs[name], seed=seed)
            except InputError as error:
                raise type(error)(f"The input {name!r}: {error}") from None
            parts.append(Spikes(ticks + terminal.start, terminal.neurons[lines]))
        return Spikes.joined(parts)

    def _settle(
        self,
        outputs: Mapping[str, Terminal],
        forced: Spikes | None,
        record: Ints | None,
        progress: Progress | None,
    ) -> tuple[Spikes, dict[str, Spikes]]:
        """Run until each output's window is over or its value final, or nothing can fire again."""
        machine, backend = self.machine, self.machine._backend
        steps: list[Spikes] = []
        received: dict[str, list[Spikes]] = {name: [] for name in outputs}
        missing = {name: terminal.coding.final_spikes for name, terminal in outputs.items()}
        silent = {name: np.ones(len(terminal.neurons), bool) for name, terminal in outputs.items()}
        ends = {name: terminal.end or 0 for name, terminal in outputs.items()}
        while open_ := [n for n in outputs if machine.tick < ends[n] and missing[n] != 0]:
            ticks = min(ends[name] for name in open_) - machine.tick
            began, early, awaited = machine.tick, backend.stops_early, None
            if early:
                awaited = _awaited([(outputs[n].neurons[silent[n]], missing[n]) for n in open_])
            else:
                ticks = min(ticks, max(_FIRST_STEP, began // 8))
            steps.append(machine._advance(ticks, forced, None, record, progress, awaited, early))
            forced = None
            for name in open_:
                received[name].append(spikes := outputs[name].spikes_in(steps[-1]))
                if count := outputs[name].coding.final_spikes:
                    silent[name][spikes.neurons] = False
                    missing[name] = max(0, count - int(np.count_nonzero(~silent[name])))
            if machine._quiet():
                break
            if machine.tick == began:
                raise UnsupportedError(
                    f"{machine.target.name} ran no tick although it is not quiet. "
                    "Its backend must keep `tick` up to date."
                )
        return Spikes.joined(steps), {
            name: Spikes.joined(parts) for name, parts in received.items()
        }


def _awaited(outputs: Sequence[tuple[Ints, int | None]]) -> tuple[Ints, int] | None:
    """Return the neurons and the number of their spikes that could make all outputs final."""
    counts = [count for _, count in outputs if count is not None]
    if len(counts) < len(outputs):
        return None
    neurons = np.concatenate([lines for lines, _ in outputs])
    # A neuron on several lines fires once for all of them.
    return neurons, -(-sum(counts) // int(np.bincount(neurons).max(initial=1)))
