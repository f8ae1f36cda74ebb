"""The `lif` tick, written to be obviously right, not fast."""

from collections import defaultdict

import numpy as np

from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.errors import UnsupportedError
from spikeloom.core.spikes import Spikes, SpikesLike, checked_spikes
from spikeloom.core.support.arguments import Floats
from spikeloom.kernels import uniform


def plain_run(
    circuit: Circuit, ticks: int, *, spikes: SpikesLike | None = None, seed: int = 0
) -> tuple[Spikes, Floats]:
    """Return every spike of a `lif` circuit and its final potentials, by visiting everything."""
    if (
        set(circuit.neurons.model.used()) - {"lif"}
        or circuit.policies
        or len(circuit.synapses.learning())
    ):
        raise UnsupportedError(
            "plain_run knows only `lif` neurons, with no learning and no policies."
        )
    count, synapses = circuit.neuron_count, circuit.synapses
    threshold, decay, bias, reset, v, p = (
        circuit.neurons.parameters.get(name, np.empty(0)).tolist()
        for name in ("threshold", "decay", "bias", "reset", "potential", "p")
    )
    outgoing = defaultdict(list)
    columns = (synapses.pre, synapses.post, synapses.weight, synapses.delay)
    for pre, post, weight, delay in zip(*(values.tolist() for values in columns), strict=True):
        outgoing[pre].append((post, weight, delay))
    given = checked_spikes(spikes, 0, count)
    forced = set(zip(given.ticks.tolist(), given.neurons.tolist(), strict=True))
    arriving: defaultdict[tuple[int, int], float] = defaultdict(float)
    fired = []
    for tick in range(ticks):
        draws = uniform(tick, np.arange(count), seed=seed, stream=0).tolist()
        for i in range(count):
            v[i] += arriving.pop((tick, i), 0.0) + bias[i]
            if (tick, i) in forced or (v[i] > threshold[i] and draws[i] <= p[i]):
                v[i] = reset[i]
                fired.append((tick, i))
                for post, weight, delay in outgoing[i]:
                    arriving[tick + delay, post] += weight
            else:
                v[i] *= 1 - decay[i]
    return Spikes.sorted(*np.array(fired, np.int64).reshape(-1, 2).T), np.array(v)
