"""The brick that samples a pairwise model."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom.arguments import flag, one_of, positive_number, whole_number
from spikeloom_inference._arrays import Floats, Ints
from spikeloom_inference._graphical import races, readout
from spikeloom_inference._graphical.clock import Clock, clock_size
from spikeloom_inference._graphical.known import separated
from spikeloom_inference._graphical.links import Links
from spikeloom_inference._graphical.model import PairwiseModel, checked_doubts, checked_model
from spikeloom_inference._graphical.neurons import KINDS
from spikeloom_inference._graphical.plan import READING, Plan
from spikeloom_inference._graphical.structure import colours, components

DOUBT_STEP, MOST_DOUBT = 0.25, 15.75
_RISES = (1, 0.5, 0.25, 0.125, 0.0625)


class PairwiseSampler(sl.Brick):
    """Gibbs sampling of a `PairwiseModel`: how often each state was held, in `sweeps` sweeps.

    In a sweep, the neurons of each variable race once, and the first to fire sets its state. After
    each counted sweep one output fires for each variable. `model.split` cuts up the counts.

    - `neuron` is "bayesian" or "random_threshold".
    - `temperature` divides all scores. Several anneal: each lasts `burn_in` sweeps and has racers
      of its own, and the last goes on to the counted sweeps.
    - With `evidence`, the port carries each state's -log confidence; see `encode`. Without, it may
      be any port, and only says when to begin.
    - `rise` is the nats a tick by which a race speeds up: 1, 0.5, 0.25, 0.125 or 0.0625. Half the
      rise takes twice the ticks, and halves the bias that simultaneous spikes cause.
    - `depth` softens the links, to at most that far below the best of their table, so that the
      sampler can cross barriers. Vetoes then drop sweeps to make up for it exactly. By default
      only impossible pairs are softened, to 8 below the least possible one.

    >>> model = PairwiseModel([[0, 2], [0, 0]], {(0, 1): [[0, 0], [-np.inf, 1]]})
    >>> sampler = PairwiseSampler(model, sweeps=500)
    >>> counts = sl.run(sampler.program(), {"evidence": sampler.encode()})["counts"]
    >>> [(each / each.sum()).round(1).tolist() for each in model.split(counts)]
    [[0.1, 0.9], [0.0, 1.0]]
    """

    inputs: Mapping[str, type[sl.Coding]] = {"evidence": sl.Coding}

    def __init__(
        self,
        model: PairwiseModel,
        *,
        neuron: str = "bayesian",
        sweeps: int = 200,
        burn_in: int = 10,
        temperature: float | Iterable[float] = 1.0,
        evidence: bool = False,
        rise: float = 0.5,
        depth: float | None = None,
    ) -> None:
        self.model, self._evidence = checked_model(model), flag(evidence, "evidence")
        if positive_number(rise, "rise") not in _RISES:
            raise sl.InputError(f"rise must be one of {_RISES}, not {rise}.")
        stages = temperature if np.iterable(temperature) else [np.asarray(temperature)[()]]
        temperatures = np.array([positive_number(each, "A temperature") for each in stages])
        if not len(temperatures):
            raise sl.InputError("temperature is empty. Give at least one.")
        opened, known = separated(model)
        self._plan = Plan(
            Links.of(opened, None if depth is None else positive_number(depth, "depth")),
            known,
            colours(opened),
            components(opened),
            KINDS[one_of(neuron, "kind of neuron", KINDS)](rise),
            temperatures,
            whole_number(burn_in, "burn_in", int(len(temperatures) > 1)),
            whole_number(sweeps, "sweeps", 1),
            MOST_DOUBT if evidence else 0,
        )
        self.sweep_ticks = self._plan.sweep
        """The ticks that one sweep takes."""
        if evidence:
            self.inputs = {"evidence": sl.Binary}

    @property
    def coding(self) -> sl.Binary:
        """A coding for its port, which carries what `encode` returns."""
        if not self._evidence:
            return sl.Binary(high=1)
        return sl.Binary(high=MOST_DOUBT, resolution=DOUBT_STEP, shape=int(self.model.sizes.sum()))

    def encode(self, confidences: Sequence[ArrayLike | None] | None = None) -> Any:
        """Return the value of its port for an array of confidences, or None, for each variable.

        A confidence multiplies its state's probability. The port carries how far its log is below
        the variable's highest, in steps of 0.25 up to 15.75. So 0 stands for 1 in 7 million.
        """
        if confidences is None:
            return np.zeros(self.coding.shape)
        if not self._evidence:
            raise sl.InputError("This sampler takes no confidences. Make it with evidence=True.")
        doubts = np.concatenate(checked_doubts(self.model, confidences))
        return np.rint(np.minimum(doubts, MOST_DOUBT) / DOUBT_STEP) * DOUBT_STEP

    def program(self) -> sl.Program:
        """Return a program of this brick alone, from the input "evidence" to "counts"."""
        program = sl.Program()
        program.output("counts", self(program.input("evidence", self.coding)))
        return program

    def layout(self, evidence: sl.Coding) -> sl.Layout:
        plan, states = self._plan, int(self.model.sizes.sum())
        if self._evidence and evidence != self.coding:
            raise sl.CodingError(f"The evidence must come as {self.coding}, not as {evidence}.")
        neurons, synapses = np.sum(
            [
                clock_size(plan.race),
                races.races_size(plan, self.coding.bits if self._evidence else 0),
                readout.outputs_size(plan),
            ],
            axis=0,
        )
        counts = sl.Count(high=plan.sweeps, shape=states, ticks=plan.window)
        depth = plan.first_reading + READING
        return sl.Layout(counts, depth=depth, neurons=neurons, synapses=synapses)

    def build(self, circuit: sl.LocalCircuit, evidence: sl.Terminal) -> Ints:
        plan = self._plan
        clock = Clock(circuit, plan.first_reading + plan.window, plan.kind.unit)
        racers = races.add_racers(circuit, plan, clock)
        judges = races.add_judges(circuit, plan, clock, racers)
        holders = races.add_holders(circuit, plan, racers, judges)
        known = races.add_known(circuit, plan, racers)
        if self._evidence:
            races.add_evidence(circuit, plan, racers, evidence)
        variables = zip(self.model.names, self.model.sizes, strict=True)
        names = [f"{name} = {state}" for name, size in variables for state in range(size)]
        return readout.add_outputs(circuit, plan, clock, holders, known, names)

    def function(self, evidence: Any) -> Floats:
        """Return the expected counts if no sweep is vetoed, by listing all assignments."""
        model = self.model
        if self._evidence:
            unary = map(np.subtract, model.unary, model.split(evidence))
            model = PairwiseModel(unary, model.pairwise)
        scores = model.scores()
        joint = np.exp((scores - scores.max()) / self._plan.temperatures[-1])
        axes = set(range(len(model)))
        shares = [joint.sum(tuple(axes - {axis})) / joint.sum() for axis in range(len(model))]
        return np.asarray(np.concatenate(shares) * self._plan.sweeps)
