"""The part of a circuit that one process of several holds."""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.circuits.tables import Synapses, frozen
from spikeloom.core.errors import InputError
from spikeloom.core.support.arguments import Ints, neuron_ids


class Share(NamedTuple):
    """A `circuit` with only the synapses that end on `neurons`, which were `rows` of the whole.

    >>> whole = Circuit()
    >>> whole.connect(whole.add("lif", 3), [2, 0, 2])
    >>> last, others = Share.of(whole, [2]), Share.of(whole, [0, 1])
    >>> last.circuit, last.rows.tolist()
    (<Circuit: 3 neurons, 2 synapses>, [0, 2])
    >>> Share.join([last, others]).synapses.post.tolist()
    [2, 0, 2]
    """

    circuit: Circuit
    neurons: Ints
    rows: NDArray[np.int32]

    @classmethod
    def of(cls, whole: Circuit, neurons: ArrayLike) -> Self:
        """Take a share. Of a circuit that was loaded lazily, no more than this is read."""
        chosen = np.zeros(whole.neuron_count, bool)
        chosen[neuron_ids(neurons, "A share", whole.neuron_count)] = True
        synapses, rows = whole._source.read(chosen)
        circuit = whole.copy(synapses=False)
        circuit._append_synapses(synapses)
        return cls(circuit, np.flatnonzero(chosen), rows)

    @staticmethod
    def fingerprint(whole: Circuit) -> int:
        """Return a number by which processes can check that they share out the same circuit.

        It reads no synapses of a circuit that was loaded lazily.
        """
        mark, parameters = whole._source.fingerprint(), whole.neurons.parameters
        for values in (whole.fan_in(), *(parameters[name] for name in sorted(parameters))):
            mark = zlib.crc32(np.ascontiguousarray(values).data, mark)
        return mark

    @classmethod
    def join(cls, shares: Sequence[Self]) -> Circuit:
        """Return the whole again. Each neuron has the parameters that it has in its own share."""
        owned = np.concatenate([share.neurons for share in shares] or [np.array([-1])])
        if any(share.circuit.neuron_count != len(owned) for share in shares) or (
            not np.array_equal(np.sort(owned), np.arange(len(owned)))
        ):
            raise InputError("Shares can be joined only if each neuron is in exactly one of them.")
        first, by_id = shares[0].circuit, np.argsort(owned)
        parameters = {
            name: frozen(
                np.concatenate([s.circuit.neurons.parameters[name][s.neurons] for s in shares])[
                    by_id
                ]
            )
            for name in first.neurons.parameters
        }
        order = np.argsort(np.concatenate([share.rows for share in shares]), kind="stable")
        synapses = Synapses._join([share.circuit.synapses for share in shares]).take(order)
        return first._with_tables(replace(first.neurons, parameters=parameters), synapses)
