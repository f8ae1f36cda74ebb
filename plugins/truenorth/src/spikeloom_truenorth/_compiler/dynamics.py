"""The first step: all neuron models as one set of parameters, or a reason why not."""

from dataclasses import dataclass

import numpy as np

import spikeloom as sl
from spikeloom_truenorth._arrays import Bools, Floats, Ints, spread
from spikeloom_truenorth._compiler.findings import ELSEWHERE, Findings

MODELS = ("lif", "extended_lif", "relu", "random_threshold", "poisson", "bayesian")
MOST_TAPS, MOST_REFRACTORY = 64, 128
_LAST_TAP = 1 / 64


@dataclass
class Dynamics:
    """A value for each neuron, and then for each synapse.

    A `bayesian` or `poisson` neuron has its intrinsic weight or its rate in `bias`. `subtract` is
    what a spike takes off the potential, and `noise` the width of a random threshold.
    """

    bayesian: Bools
    poisson: Bools
    subtracts: Bools
    inclusive: Bools
    threshold: Floats
    decay: Floats
    bias: Floats
    reset: Floats
    potential: Floats
    floor: Floats
    subtract: Floats
    chance: Floats
    noise: Floats
    refractory: Floats
    pre: Ints
    post: Ints
    weight: Floats
    delay: Ints

    def __len__(self) -> int:
        return len(self.bias)

    @property
    def rated(self) -> Bools:
        """Whether the potential sets a rate rather than meet a threshold."""
        return self.bayesian | self.poisson

    @property
    def forgets(self) -> Bools:
        return np.asarray(self.decay == 1)

    @property
    def leaks(self) -> Bools:
        return (self.decay > 0) & (self.decay < 1)

    def keep_synapses(self, rows: Bools | Ints) -> None:
        self.pre, self.post = self.pre[rows], self.post[rows]
        self.weight, self.delay = self.weight[rows], self.delay[rows]


def dynamics_of(circuit: sl.Circuit, findings: Findings) -> Dynamics:
    """The neurons of bricks that are refused already become plain inputs."""
    neurons, synapses, skipped = circuit.neurons, circuit.synapses, findings.refused()

    def has(model: str) -> Bools:
        matches = np.array([each == model for each in neurons.model.values], bool)
        return np.asarray(matches[neurons.model.index] & ~skipped)

    def column(name: str, default: float = 0.0) -> Floats:
        values = neurons.parameters.get(name, np.full(len(neurons), default))
        return np.where(np.isnan(values) | skipped, default, values)

    _refuse_unknown(circuit, findings)
    findings.refuse(column("intrinsic_rate") != 0, _learning("its intrinsic weight"))
    findings.refuse(
        column("map_height") != 0,
        f"the chip has no S-shaped range map. Set map_height=0, {ELSEWHERE}.",
    )
    relu, threshold = has("relu"), column("threshold")
    share = np.where(relu, 1.0, column("subtract"))
    dynamics = Dynamics(
        bayesian=has("bayesian"),
        poisson=has("poisson"),
        subtracts=share != 0,
        inclusive=relu,
        threshold=threshold,
        decay=column("decay"),
        bias=column("bias") + column("intrinsic") + column("rate"),
        reset=column("reset"),
        potential=column("potential"),
        floor=column("floor", -np.inf),
        subtract=share * np.where(np.isinf(threshold), 0, threshold),
        chance=column("p", 1.0),
        noise=column("spread") * (1 + column("exponential")),
        refractory=column("refractory"),
        pre=synapses.pre.astype(np.int64),
        post=synapses.post.astype(np.int64),
        weight=synapses.weight,
        delay=np.where(skipped[synapses.pre], 1, synapses.delay).astype(np.int64),
    )
    dynamics.threshold[skipped] = np.inf
    _simplify(dynamics)
    _refuse_combinations(dynamics, findings)
    _unroll_traces(dynamics, column("synapse_decay", 1.0), findings)
    findings.stop_if_refused()
    return dynamics


def _learning(what: str) -> str:
    return (
        f'the chip cannot learn {what}. Train on target="reference", and then use that '
        "machine's learned_circuit().frozen()."
    )


def _refuse_unknown(circuit: sl.Circuit, findings: Findings) -> None:
    for model in circuit.neurons.model.used():
        if model not in MODELS:
            findings.refuse(
                circuit.neurons.model.rows(model),
                f"the chip has no {model!r} neuron. Use one of {', '.join(MODELS)}.",
            )
    for rule in circuit.synapses.rule.used():
        if rule is not None:
            learners = circuit.synapses.post[circuit.synapses.rule.rows(rule)]
            findings.refuse(learners, _learning(f"by {rule.name!r}"))


def _simplify(d: Dynamics) -> None:
    """Put neurons whose spikes do not depend on their input into one plain form."""
    never, always = (d.threshold == np.inf) | (d.chance == 0), d.threshold == -np.inf
    fixed = never | always
    d.keep_synapses(~fixed[d.post] & (d.weight != 0))
    for values in (d.bias, d.reset, d.potential, d.noise):
        values[fixed] = 0
    d.threshold[fixed], d.decay[fixed], d.floor[fixed] = np.where(never, 1, -1)[fixed], 1, -np.inf
    d.chance[never] = 1
    d.subtracts &= ~(d.forgets & (d.reset == 0))
    d.subtract[~d.subtracts] = 0
    d.floor[d.forgets & (d.floor <= d.threshold)] = -np.inf
    d.potential[d.rated] *= 1 - d.decay[d.rated]


def _refuse_combinations(d: Dynamics, findings: Findings) -> None:
    findings.refuse(
        np.where(d.inclusive, d.floor >= d.threshold, d.floor > d.threshold),
        f"the chip's floor lies below its threshold, and this one does not. Lower it, {ELSEWHERE}.",
    )
    findings.refuse(
        d.subtracts & (d.forgets | (d.chance < 1)),
        "the chip cannot reset by subtraction together with p below 1, or with decay=1 and a reset "
        f"other than 0. Set subtract=0, {ELSEWHERE}.",
    )
    findings.refuse(
        d.leaks & ~d.rated & ((d.threshold < 0) | (d.floor > 0)),
        "the chip leaks towards a level between the floor and the threshold, and 0 is not. "
        f"Use a decay of 0 or 1, {ELSEWHERE}.",
    )
    held_down = np.where(d.forgets, d.reset == 0, (d.floor == d.reset) & (d.decay == 0))
    findings.refuse(
        (d.refractory > MOST_REFRACTORY)
        | (d.refractory > 0) & ~d.rated & (d.subtracts | ~held_down),
        f"the chip has no refractory time. Inhibition stands in for up to {MOST_REFRACTORY} ticks, "
        f"with decay=0 and the floor at the reset, or decay=1 and reset=0. Use those, {ELSEWHERE}.",
    )


def _unroll_traces(d: Dynamics, synapse_decay: Floats, findings: Findings) -> None:
    """Replace a trace that no spike resets by a synapse for each tick that it lasts."""
    kept = 1 - np.where(d.rated & d.leaks, d.decay, synapse_decay)
    with np.errstate(divide="ignore"):
        taps = np.ceil(np.log(_LAST_TAP) / np.minimum(np.log(kept), -1e-9)).clip(1)
    findings.refuse(
        taps > MOST_TAPS,
        f"its input fades over more than {MOST_TAPS} ticks, and the chip needs a synapse for each. "
        f"Use a decay of at least {1 - _LAST_TAP ** (1 / MOST_TAPS):.2g}, {ELSEWHERE}.",
    )
    if kept.any() and taps.max() <= MOST_TAPS:
        findings.approximate(
            kept > 0, f"its input is cut off once it fades to 1/{1 / _LAST_TAP:g}."
        )
        counts = taps[d.post].astype(np.int64)
        sl.require_memory(100 * int(counts.sum()), "Unrolling the fading inputs")
        rows, age = spread(counts)
        d.keep_synapses(rows)
        d.weight, d.delay = d.weight * kept[d.post] ** age, d.delay + age
        d.decay[d.rated & d.leaks] = 1
