"""The brick that tells which of two assignments is the more probable."""

import numpy as np

import spikeloom as sl
from spikeloom_inference._arrays import Floats, Ints
from spikeloom_inference._graphical.model import PairwiseModel
from spikeloom_inference._graphical.neurons import add_gates
from spikeloom_inference._graphical.structure import components

_TIE = 1e-9  # In units of a usual weight, and far above the rounding error of a sum.


class Duel(sl.Brick):
    """Two possible assignments arrive as a spike for each held state, and the better side fires.

    Each side has a gate for each pair of linked states, which fires if it holds both. What a held
    state or pair lacks of its table's best inhibits that side's judge and excites the other's.
    Each connected component has two judges of its own, and on a tie neither fires.
    """

    inputs = {"held": sl.Binary}

    def __init__(self, model: PairwiseModel) -> None:
        self.components = components(model)
        """The connected component of each variable."""
        self._firsts = np.cumsum(model.sizes) - model.sizes
        self._coding = sl.Binary(high=1, shape=(2, int(model.sizes.sum())))
        self._count = int(self.components.max()) + 1

        own = np.concatenate([_lacks(each) for each in model.unary])
        pairs = [np.zeros((0, 2), np.int64)]
        shared: list[Floats] = []
        for ends, table in model.pairwise.items():
            lacks = _lacks(table)
            pairs.append(np.argwhere(lacks) + self._firsts[list(ends)])
            shared.append(lacks[lacks > 0])
        self._states, self._pairs = np.flatnonzero(own), np.concatenate(pairs).T
        sources = np.append(self._states, self._pairs[0])
        self._component = np.repeat(self.components, model.sizes)[sources]
        weights = np.concatenate([own[self._states], *shared])
        # A usual weight of about 1 suits hardware, and a power of two changes no comparison.
        self._weights = np.ldexp(weights, -np.frexp(np.quantile([*weights] or [1], 0.25))[1])

    def program(self) -> sl.Program:
        """Return a program from "held" to "ahead", each with a row for each side."""
        program = sl.Program()
        program.output("ahead", self(program.input("held", self._coding)))
        return program

    def encode(self, first: Ints, second: Ints) -> Ints:
        held = np.zeros(self._coding.shape, np.int64)
        held[[[0], [1]], self._firsts + np.array([first, second])] = 1
        return held

    def layout(self, held: sl.Binary) -> sl.Layout:
        count, pairs = self._count, self._pairs.shape[1]
        return sl.Layout(
            held.replace(shape=(2, count)),
            depth=2,
            neurons=2 * (count + pairs),
            synapses=4 * (pairs + len(self._weights)),
        )

    def build(self, circuit: sl.LocalCircuit, held: sl.Terminal) -> Ints:
        lines = held.neurons.reshape(2, -1)
        judges = circuit.add("lif", 2 * self._count, threshold=_TIE, decay=1)
        gates = add_gates(circuit, self._pairs.size, above=1).reshape(2, -1)
        for end in self._pairs:
            circuit.connect(lines[:, end], gates)
        senders = np.hstack([lines[:, self._states], gates])
        delays = np.repeat([2, 1], [len(self._states), gates.shape[1]])
        own = judges.reshape(2, -1)[:, self._component]
        circuit.connect(senders, own, -self._weights, delays)
        circuit.connect(senders, own[::-1], self._weights, delays)
        return judges

    def function(self, held: Ints) -> Ints:
        terms = np.hstack([held[:, self._states], held[:, self._pairs].prod(axis=1)])
        lead = np.bincount(self._component, (terms[1] - terms[0]) * self._weights, self._count)
        return np.array([lead > _TIE, -lead > _TIE], np.int64)


def _lacks(table: Floats) -> Floats:
    """Return how far each entry is below the best. Impossible ones are never held, and get 0."""
    return np.where(table > -np.inf, table.max() - table, 0)
