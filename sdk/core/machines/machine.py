"""The machine: a compiled circuit that users run, step, reset and cost."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from spikeloom.core.circuits.choosing import chosen_neurons
from spikeloom.core.circuits.circuit import Circuit, checked_changes
from spikeloom.core.errors import InputError, UnsupportedError, warn
from spikeloom.core.machines.batches import in_parallel
from spikeloom.core.machines.exclusion import OneAtATime
from spikeloom.core.machines.inbox import EMPTY_INBOX
from spikeloom.core.machines.snapshot import Origin, Snapshot, settings_checksum
from spikeloom.core.machines.stages import advance_in_stages
from spikeloom.core.spikes import (
    NO_SPIKES,
    CurrentsLike,
    Spikes,
    SpikesLike,
    checked_spikes,
)
from spikeloom.core.support.arguments import MAX_TICK, Floats, Ints, whole_number
from spikeloom.core.support.disk import PathLike, write_export
from spikeloom.core.targets.cost import Cost, Sizes
from spikeloom.core.targets.target import Feature, Job, Target, features_to_set
from spikeloom.core.targets.watching import Probe, Traces, Watch

Record: TypeAlias = bool | str | Iterable[str] | ArrayLike | None
Progress: TypeAlias = Callable[[int], None]


class Run:
    """The recorded `spikes` of the ticks from `start` up to `end`, and their `cost`.

    A run that was given a `watch` also has `traces`.
    """

    def __init__(
        self,
        spikes: Spikes,
        start: int,
        end: int,
        cost: Callable[[], Cost],
        traces: Traces | None = None,
    ) -> None:
        self.spikes, self.start, self.end, self.traces = spikes, start, end, traces
        self._cost: Cost | Callable[[], Cost] = cost  # A closed loop seldom asks for it.

    @property
    def cost(self) -> Cost:
        if callable(self._cost):
            self._cost = self._cost()
        return self._cost

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_cost": self.cost}

    def __repr__(self) -> str:
        return (
            f"<Run: ticks {self.start} to {self.end}, {len(self.spikes.ticks):,} spikes recorded>"
        )

    def _repr_html_(self) -> str:
        return self.cost._table(repr(self)[1:-1])


class Machine:
    """A circuit compiled for a target. `spikeloom.compile` makes one.

    `target.features` says which of the methods after `reset` it offers.
    """

    def __init__(self, circuit: Circuit, target: Target, seed: int, threads: int) -> None:
        self.target, self.seed, self.threads = target, seed, threads
        self._backend = target.load(circuit.copy(), seed=seed, threads=threads)
        # The synapses are left to the backend, which holds them more compactly.
        self._outline, self._sizes = circuit.copy(synapses=False), Sizes(circuit)
        source, self._policies = circuit._source, circuit.policies
        self._rules, self._learning = source.rules, source.learning_later()
        self._fingerprint = source.fingerprint() if "snapshots" in target.features else 0
        self._inbox, self._alone = EMPTY_INBOX, OneAtATime()
        self._changes: dict[str, Floats] = {}  # What `set` did, by parameter; NaN where nothing.

    @property
    def tick(self) -> int:
        """The next tick to run."""
        return self._backend.tick

    @property
    def cost(self) -> Cost:
        """The cost of all runs since the reset."""
        backend = self._backend
        return self._cost_of(backend.tick, backend.counts(), backend.spike_counts())

    def run(
        self,
        ticks: int,
        *,
        spikes: SpikesLike | None = None,
        currents: CurrentsLike | None = None,
        record: Record = None,
        watch: Watch | None = None,
        progress: Progress | None = None,
    ) -> Run:
        """Run `ticks` more ticks.

        `spikes=(at_ticks, of_neurons)` forces neurons to fire. `currents` adds to potentials as a
        tick begins: `(at_ticks, of_neurons, values)`, or an array with a row for each tick of the
        run. Ticks count from the reset; input for a later run waits for it. `record` takes neurons,
        names of bricks, True or False; by default it is the outputs, or all of a bare circuit.
        `watch` samples potentials and weights. `progress` is called now and then with the tick
        reached.

        After Ctrl-C the machine stands at `tick` and can go on; that run's recording is lost.
        """
        start, before = self._backend.tick, dict(self._backend.counts())
        probe = None if watch is None else self._probe(watch, ticks)
        recorded = self._advance(
            ticks, spikes, currents, self._recorded(record), progress, probe=probe
        )
        end, after = self._backend.tick, dict(self._backend.counts())

        def cost() -> Cost:
            return self._cost_of(end - start, {k: v - before.get(k, 0) for k, v in after.items()})

        return Run(recorded, start, end, cost, probe._traces(self._learning()) if probe else None)

    def reset(self) -> None:
        """Become a fresh machine: at tick 0, with nothing in flight, learned or set."""
        with self._alone:
            self._backend.reset()
            self._inbox, self._changes = EMPTY_INBOX, {}

    def run_batch(
        self, ticks: int, *, spikes: Iterable[SpikesLike | None], record: Record = None
    ) -> list[Run]:
        """Return each input's run from tick 0, with parameters as set. This machine stays put."""

        def run(twin: Machine, item: SpikesLike | None, progress: Progress) -> Run:
            twin._rewind()
            return twin._finished(twin.run(ticks, spikes=item, record=record, progress=progress))

        return in_parallel(run, self._twin, spikes, self.threads)

    @property
    def potentials(self) -> Floats:
        """Each neuron's potential now."""
        self._require("potentials")
        with self._alone:
            return self._backend.potentials()

    @property
    def weights(self) -> Floats:
        """The weights now of the synapses that learn, which are `circuit.synapses.learning()`."""
        self._require("learning")
        with self._alone:
            return self._backend.weights()

    def set(self, neurons: ArrayLike, **parameters: ArrayLike) -> None:
        """Change some neurons' parameters, or their `potential`, until the next reset.

        `learning=False` stops their incoming weights from changing, and `reward` scales changes.
        """
        for feature in sorted(features_to_set(parameters)):
            self._require(feature)
        ids, changes = checked_changes(self._outline, neurons, parameters)
        with self._alone:
            self._backend.set(ids, changes)
        for name in changes.keys() - {"potential"}:
            if name not in self._changes:
                self._changes[name] = np.full(self._outline.neuron_count, np.nan)
            self._changes[name][ids] = changes[name]

    def snapshot(self) -> Snapshot:
        """Return the whole state, spikes in flight included."""
        self._require("snapshots")
        with self._alone:
            state, changes = self._backend.snapshot(), copy.deepcopy(self._changes)
        return Snapshot(self.tick, self._origin, state, self._inbox, changes)

    def restore(self, snapshot: Snapshot) -> None:
        """Go to a snapshot of a machine with the same circuit, target and seed."""
        self._require("snapshots")
        if not isinstance(snapshot, Snapshot):
            raise InputError("restore takes what snapshot() or load_snapshot(path) returned.")
        self._origin.require(snapshot._origin)
        with self._alone:
            self._backend.restore(snapshot._state)
        self._inbox, self._changes = snapshot._inbox, copy.deepcopy(dict(snapshot._changes))

    def learned_circuit(self) -> Circuit:
        """Return the circuit with its weights as they are now. Its `frozen()` learns no more."""
        self._require("learning")
        with self._alone:
            return self._backend.learned_circuit()

    def export(
        self, folder: PathLike, *, ticks: int | None = None, spikes: SpikesLike | None = None
    ) -> list[Path]:
        """Write the target's own files, for a fresh run of `ticks` ticks if given; return them."""
        self._require("export")
        forced, job = checked_spikes(spikes, 0, self._outline.neuron_count), None
        if ticks is not None or spikes is not None:
            if self._policies:
                raise UnsupportedError(
                    "An exported run cannot carry out the circuit's policies. "
                    "Export it without ticks and spikes, or export its frozen()."
                )
            needed = int(forced.ticks.max(initial=-1)) + 1
            length = whole_number(ticks, "ticks, to cover the input spikes,", needed)
            job = Job(length, forced, record=self._recorded(None))
        with self._alone:
            files = self._backend.export(job)
        return write_export(folder, files)

    def __repr__(self) -> str:
        return f"<Machine on {self.target.name} at tick {self.tick}>"

    @cached_property
    def _origin(self) -> Origin:
        settings = settings_checksum(self._outline, self._rules)
        return Origin(self.target.name, self.seed, self._fingerprint, settings)

    def _rewind(self) -> None:
        """Go back to tick 0, and keep the parameters as they were set."""
        with self._alone:
            self._backend.reset()
            self._inbox = EMPTY_INBOX
            for name, values in self._changes.items():
                ids = np.flatnonzero(~np.isnan(values))
                self._backend.set(ids, {name: values[ids]})

    def _finished(self, run: Run) -> Run:
        """Return a run that none will follow, which then no longer holds on to this machine."""
        if (last := self._inbox.last_tick) >= 0:
            warn(
                f"The input goes on to tick {last}, but the run ends before tick {run.end}, "
                "so the rest had no effect. Run more ticks to use it."
            )
        run._cost = run.cost
        return run

    def _advance(
        self,
        ticks: int,
        spikes: SpikesLike | None,
        currents: CurrentsLike | None,
        record: Ints | None,
        progress: Progress | None,
        stop_after: tuple[Ints, int] | None = None,
        stop_when_quiet: bool = False,
        probe: Probe | None = None,
    ) -> Spikes:
        now = self._backend.tick
        if isinstance(ticks, dict):
            raise InputError(
                "This machine takes ticks and spikes. For values, call run(circuit, inputs), "
                "or ProgramMachine(circuit, machine).run(inputs)."
            )
        ticks = whole_number(ticks, "ticks", 0, MAX_TICK - now)
        if currents is not None:
            self._require("currents")
        inbox = self._inbox.adding(spikes, currents, now, self._outline.neuron_count)
        if stop_when_quiet and (inbox.last_tick >= now + ticks or self._policy_pending()):
            stop_when_quiet = False
        job = Job(
            ticks, *inbox.before(now + ticks), record, progress, stop_when_quiet, stop_after, probe
        )
        with self._alone:
            try:
                if self._policies or probe:
                    return advance_in_stages(self._backend, job, self._policies)
                return self._backend.advance(job)
            finally:
                self._inbox = inbox.left_at(self._backend.tick)

    def _quiet(self) -> bool:
        """Whether it is certain that nothing will fire again without more input."""
        if self._inbox.last_tick >= 0 or self._policy_pending():
            return False
        with self._alone:
            return self._backend.quiet()

    def _policy_pending(self) -> bool:
        return any(policy.trigger.next(self.tick) is not None for policy in self._policies)

    def _probe(self, watch: Watch, ticks: int) -> Probe:
        if not isinstance(watch, Watch):
            raise InputError(
                f"watch takes a Watch(potentials=..., weights=...), not {watch!r:.60}."
            )
        end = self.tick + whole_number(ticks, "ticks")
        probe = Probe._of(watch, range(self.tick, end), self._outline, self._learning())
        if len(probe.neurons):
            self._require("potentials")
        return probe

    def _recorded(self, record: Record) -> Ints | None:
        if record is None:
            return self._recorded_by_default
        if isinstance(record, bool | np.bool_):
            return None if record else NO_SPIKES.neurons
        return np.unique(chosen_neurons(self._outline, record, "record"))

    @cached_property
    def _recorded_by_default(self) -> Ints | None:
        if not self._outline.outputs:
            return None
        chosen = np.zeros(self._outline.neuron_count, bool)
        for terminal in self._outline.outputs.values():
            chosen[terminal.neurons] = True
        return np.flatnonzero(chosen)

    def _cost_of(self, ticks: int, counts: Mapping[str, int], fired: Ints | None = None) -> Cost:
        return self._backend.cost(self._sizes.cost(self.target.name, ticks, counts, fired), counts)

    def _twin(self) -> Machine:
        self._require("batches")
        twin = copy.copy(self)
        twin._backend, twin._alone = self._backend.twin(), OneAtATime()
        return twin

    def _require(self, feature: Feature) -> None:
        if feature not in self.target.features:
            raise UnsupportedError(
                f"The target {self.target.name!r} does not offer {feature!r}; it offers "
                f"{sorted(self.target.features)}. Choose a target that does."
            )
