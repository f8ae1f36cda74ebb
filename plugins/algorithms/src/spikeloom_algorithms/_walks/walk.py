"""Random walks in spikes, after Severa, Lehoucq, Parekh and Aimone (IJCNN 2018)."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_algorithms._arrays import Ints
from spikeloom_algorithms._calls import call, numbers, operand
from spikeloom_algorithms._variants import Varied
from spikeloom_algorithms._walks.chain import as_chain
from spikeloom_algorithms._walks.methods import DensityMethod, Method, ParticleMethod
from spikeloom_algorithms._walks.router import Router

Variant: TypeAlias = Literal["density", "particle"]
_METHODS: dict[Variant, type[Method]] = {"density": DensityMethod, "particle": ParticleMethod}
_MOST_WALKERS = 2**53  # A potential counts no further.
_BYTES_PER_SPIKE = 64


class RandomWalk(Varied):
    """A draw of the walkers on each state, whose mean is `start @ matrix_power(P, steps)`.

    `graph` is a transition matrix P, whose rows sum to 1, or else a NetworkX graph or a SciPy
    sparse matrix, where a walker takes each edge out of its node in proportion to its weight: the
    attribute `weight` (1 where absent), or the entry (from, to). `weight=None` makes these all 1.
    A walker with no way out stays where it is. States are numbered as in `states`.

    `start` holds the walkers on each state. None is lost or made, and each moves independently by
    P, so a count's standard deviation is at most the square root of its mean. With `history`, row
    k of the result holds the walkers after k steps, from 0 up. The result is a `sl.Count` whose
    window allows for all the walkers that `start` could carry; a run ends when the real ones do.

    Growth: for n states, m moves, at most d from a state, w walkers and k steps, "particle" sends
    the walkers in single file through O(k m) neurons and synapses, in O(w + n + k log d) ticks.
    "density" empties all states at once, with O(m) neurons and synapses (k times that with
    `history`), in O(k (c + log d)) ticks, where the fullest state holds c walkers.
    """

    inputs = {"start": sl.Binary}
    _variant_names = get_args(Variant)

    def __init__(
        self,
        graph: Any,
        steps: int,
        *,
        history: bool = False,
        weight: str | None = "weight",
        variant: Variant | None = None,
    ) -> None:
        super().__init__(variant)
        self.steps, self.history = whole_number(steps, "The number of steps"), history
        self._router = Router(as_chain(graph, weight))
        self.states = self._router.chain.states

    def layout(self, start: sl.Binary) -> sl.Layout:
        count = len(self.states)
        if start.shape != (count,) or start.lowest < 0 or start.resolution != 1:
            raise sl.CodingError(
                f"It needs a whole number of walkers, from 0 up, for each of {count} states. "
                f"Use Binary(high=..., shape={count}), not {start}."
            )
        if count * start.highest > _MOST_WALKERS:
            raise sl.CodingError(f"{start} allows more than 2^53 walkers. Lower its high.")
        return self._method.layout(start)

    def build(self, circuit: sl.LocalCircuit, start: sl.Terminal[sl.Binary]) -> Ints:
        return self._method.build(circuit, start)

    def function(self, start: Any) -> Any:
        """Return the mean of the result."""
        rows = [np.asarray(start, np.float64)]
        for _ in range(self.steps):
            rows.append(self._router.chain.step(rows[-1] if self.history else rows.pop()))
        return np.stack(rows) if self.history else rows[-1]

    @property
    def _method(self) -> Method:
        return _METHODS[self.variant or "density"](self._router, self.steps, self.history)


def random_walk(
    graph: Any,
    start: ArrayLike | Mapping[Any, int],
    steps: int,
    *,
    history: bool = False,
    weight: str | None = "weight",
    variant: Variant | None = None,
    bits: int | None = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return the number of walkers on each state after `steps` random steps.

    `start` is `{state: walkers}`, or a count for each state in order, of `bits` bits. A matrix
    gives an array, and a NetworkX graph gives `{node: walkers}`. With `history` the array gains a
    first axis, and each node has an array, for 0 to `steps` steps. See `RandomWalk` for the rest.

    >>> random_walk([[0.5, 0.5], [0, 1]], [1000, 0], steps=2)
    array([251, 749])
    >>> import networkx as nx
    >>> random_walk(nx.DiGraph(["ab", "bc"]), {"a": 7}, steps=5)
    {'a': 0, 'b': 0, 'c': 7}
    """
    brick = RandomWalk(graph, steps, history=history, weight=weight, variant=variant)
    walkers = _walkers(start, brick.states)
    total, rows = sum(walkers), brick.steps + 1 if history else 1
    sl.require_memory(
        _BYTES_PER_SPIKE * total * rows, f"Counting {total:,} walkers", "Use fewer walkers."
    )

    def by_node(counts: Ints) -> dict[Hashable, Any]:
        return dict(zip(brick.states, counts.T if history else counts.tolist(), strict=True))

    present = by_node if hasattr(graph, "is_directed") else None
    operands = {"start": operand(walkers, "start", bits=bits)}
    return call(brick, operands, target, seed, return_cost, present)


def _walkers(start: ArrayLike | Mapping[Any, int], states: Sequence[Hashable]) -> list[int]:
    if isinstance(start, Mapping):
        for unknown in start.keys() - states:
            raise sl.unknown_name("state", unknown, states)
        start = [start.get(state, 0) for state in states]
    counts = numbers(start, "start")
    if counts.shape != (len(states),):
        raise sl.InputError(
            f"start has shape {counts.shape}, but there are {len(states)} states. "
            "Give the walkers on each, or {state: walkers}."
        )
    for bad in np.flatnonzero((counts < 0) | (counts % 1 != 0))[:1]:
        raise sl.InputError(
            f"start puts {counts[bad]} walkers on {states[bad]!r}. Give whole numbers from 0 up; "
            "multiply a distribution by the number of walkers, and round it."
        )
    return [int(count) for count in counts.tolist()]
