"""What a target's author writes: a Target that checks circuits, and a Backend that runs one."""

from __future__ import annotations

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple, get_args

from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.circuits.models import MODULATION
from spikeloom.core.errors import InputError, UnsupportedError, unknown_name
from spikeloom.core.registry import installed
from spikeloom.core.spikes import NO_CURRENTS, NO_SPIKES, Currents, Spikes
from spikeloom.core.support.arguments import Floats, Ints
from spikeloom.core.targets.cost import Cost
from spikeloom.core.targets.watching import Probe

Verdict = Literal["exact", "approximate", "unsupported"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
Feature = Literal["batches", "currents", "export", "learning", "potentials", "set", "snapshots"]
FEATURES: tuple[Feature, ...] = get_args(Feature)


@dataclass(frozen=True)
class Fit:
    """A target's verdict on a circuit, with a sentence for each thing that it changes or refuses.

    An exact fit may have reasons too: the range within which it stays exact, say.
    """

    verdict: Verdict
    reasons: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.verdict not in VERDICTS:
            raise unknown_name("verdict", self.verdict, VERDICTS)
        reasons = (self.reasons,) if isinstance(self.reasons, str) else tuple(self.reasons)
        if self.verdict != "exact" and not reasons:
            raise InputError(f"A fit that is {self.verdict} must give its reasons.")
        object.__setattr__(self, "reasons", reasons)

    def __bool__(self) -> bool:
        """Whether the target runs it at all."""
        return self.verdict != "unsupported"

    def __str__(self) -> str:
        return "\n".join([self.verdict, *(f"- {reason}" for reason in self.reasons)])


class Job(NamedTuple):
    """One run, as a backend gets it. Its input is checked, sorted, and within the run's ticks."""

    ticks: int
    spikes: Spikes = NO_SPIKES
    currents: Currents = NO_CURRENTS
    record: Ints | None = None
    """The neurons whose spikes are wanted, ascending; None for all."""
    progress: Callable[[int], None] | None = None
    """Call it now and then, in a long run, with the tick reached."""
    stop_when_quiet: bool = False
    """The run may end as soon as its input is used up and the backend is quiet."""
    stop_after: tuple[Ints, int] | None = None
    """The run may end as soon as these neurons have fired this many spikes between them."""
    probe: Probe | None = None
    """What to sample during the run. Only a backend that `probes` is given one."""


class Backend(ABC):
    """A circuit loaded on a target. Users reach it through a Machine, which checks their input.

    It lets one thread in at a time, except to `tick`, `counts`, `spike_counts`, `cost` and `twin`.
    The methods after `cost` are optional: write those of the `features` that the target declares.
    """

    tick: int
    """The next tick to run. It counts from 0, and is right even after an interrupted run."""

    stops_early: ClassVar[bool] = False
    """Whether `advance` acts on a job's `stop_` fields; if not, programs run in growing steps."""

    probes: ClassVar[bool] = False
    """Whether `advance` fills in a job's `probe`; if not, a watched run is cut at every sample."""

    @abstractmethod
    def advance(self, job: Job) -> Spikes:
        """Run `job.ticks` more ticks, and return the recorded spikes, the forced ones included."""

    @abstractmethod
    def reset(self) -> None:
        """Become as when just loaded."""

    @abstractmethod
    def quiet(self) -> bool:
        """Whether it is certain that nothing will fire again without input."""

    @abstractmethod
    def counts(self) -> Mapping[str, int]:
        """Return the totals since the reset: "spikes", "synaptic_events" and any of its own."""

    def cost(self, counted: Cost, counts: Mapping[str, int]) -> Cost:
        """Return `counted` with the target's energy and resources for a run of these `counts`."""
        return counted

    def spike_counts(self) -> Ints | None:
        """Return each neuron's spikes since the reset, if known, for the cost of each brick."""
        return None

    def potentials(self) -> Floats:
        """For "potentials": return each neuron's, in the source circuit's units."""
        raise self._lacks("potentials")

    def set(self, neurons: Ints, parameters: Mapping[str, Floats]) -> None:
        """For "set": change parameters, each given as one value for each of `neurons`.

        With "learning" too, they may be `learning` and `reward`, whose product scales all changes
        to a neuron's incoming weights.
        """
        raise self._lacks("set")

    def twin(self) -> Backend:
        """For "batches": return a freshly reset backend of the same circuit, for another thread."""
        raise self._lacks("twin")

    def snapshot(self) -> object:
        """For "snapshots": return the whole state, in a form that later runs leave alone.

        To be saved it must be a dict of int64, int32, uint8 or float64 arrays.
        """
        raise self._lacks("snapshot")

    def restore(self, state: Any) -> None:
        """For "snapshots": go back to what `snapshot` returned, which may come from a file."""
        raise self._lacks("restore")

    def weights(self) -> Floats:
        """For "learning": return those of the synapses that have a rule, in the circuit's order."""
        synapses = self.learned_circuit().synapses
        return synapses.weight[synapses.learning()]

    def learned_circuit(self) -> Circuit:
        """For "learning": return the circuit with its weights as they are now."""
        raise self._lacks("learned_circuit")

    def export(self, job: Job | None) -> Mapping[str, str | bytes]:
        """For "export": return the target's own files by name; with a job, for that run."""
        raise self._lacks("export")

    def _lacks(self, method: str) -> UnsupportedError:
        return UnsupportedError(f"{type(self).__name__} declares a feature but has no {method}().")


class Target(ABC):
    """Something that runs circuits. Its options are its constructor's keyword arguments."""

    name: ClassVar[str]
    features: ClassVar[frozenset[Feature]] = frozenset()
    """What its machines offer beyond running, resetting and costing."""
    max_delay: int | None = None
    """If set, the linker passes longer delays over relays. `check` still judges bare circuits."""

    @property
    def leads(self) -> bool:
        """Where several processes run one script, as under MPI, whether this one should report."""
        return True

    @abstractmethod
    def check(self, circuit: Circuit) -> Fit:
        """Say whether the circuit would run exactly, approximately or not at all, and why."""

    @abstractmethod
    def load(self, circuit: Circuit, *, seed: int, threads: int) -> Backend:
        """Prepare a circuit that `check` did not refuse."""

    def details(self) -> str:
        """Return a short remark for `spikeloom plugins`, such as the instruction set in use."""
        return ""

    def __repr__(self) -> str:
        return f"<Target {self._label}>"

    @property
    def _label(self) -> str:
        """Its name, and the options that `target` was given."""
        options = vars(self).get("_given", {}).items()
        return " ".join([self.name, *(f"{key}={value!r:.40}" for key, value in options)])


def target(name: str, /, **options: Any) -> Target:
    """Return the installed target `name` with these options. An unknown one is an error."""
    kind = installed().targets[name]
    signature = inspect.signature(kind)
    if not any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values()):
        for option in options:
            if option not in signature.parameters:
                raise unknown_name(f"{name} option", option, signature.parameters)
    try:
        signature.bind(**options)
    except TypeError as error:
        raise InputError(f"The target {name!r} is {error}. Give it as an option.") from None
    chosen = kind(**options)
    vars(chosen)["_given"] = options
    return chosen


def features_to_set(names: Iterable[str]) -> set[Feature]:
    return {"set"} if MODULATION.keys().isdisjoint(names) else {"set", "learning"}


def as_target(chosen: str | Target) -> Target:
    if not isinstance(chosen, str | Target):
        raise InputError(f"A target is a name or sl.target(name, ...), not {chosen!r}.")
    found = target(chosen) if isinstance(chosen, str) else chosen
    if not isinstance(getattr(found, "name", None), str):
        raise InputError(f'{type(found).__name__} needs a name, as in name = "mine".')
    for feature in found.features:
        if feature not in FEATURES:
            raise unknown_name("feature of targets", feature, FEATURES)
    return found
