"""A link between lexicons: how often a symbol follows a context, and how probable that is."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from spikeloom_inference._arrays import Floats, Ints, find

# Where the counts are too few for the estimate, a discount stays within these.
_LEAST_DISCOUNTS, _MOST_DISCOUNTS = (0.3, 0.5, 0.7), (0.95, 1.4, 1.8)


class Order:
    """The counts for contexts of one length.

    A context is keyed by the index of its shorter form and its farthest symbol, and an event by
    the index of its context and its own symbol. So no vocabulary overflows a key.
    """

    def __init__(self, symbols: int, contexts: Ints, events: Ints, counts: Ints) -> None:
        self.contexts, self.events, self.counts = contexts, events, counts
        kinds = np.minimum(counts, 4)
        times = np.maximum(np.bincount(kinds, minlength=6), 1)
        times[4] = max(1, np.count_nonzero(counts == 4))
        count = np.arange(1, 4)
        estimate = count - (count + 1) * times[2:5] / times[1:4] / (1 + 2 * times[2] / times[1])
        self.discounts = np.clip(estimate, _LEAST_DISCOUNTS, _MOST_DISCOUNTS)[[0, 0, 1, 2, 2]]
        owners = events // symbols
        self.totals = np.bincount(owners, counts)
        if len(self.totals) != len(contexts) or counts.min() < 1 or not self.totals.all():
            raise ValueError("a link's counts do not fit its contexts")
        self.spare = np.bincount(owners, self.discounts[kinds])


class Link:
    """P(symbol | context), by interpolation with modified Kneser-Ney discounts.

    A context lists its nearest symbol first. One that was never seen counts for as much of its
    beginning as was. `information` is the mutual information of symbol and context, in nats.
    """

    def __init__(self, symbols: int, orders: Sequence[Order], information: float) -> None:
        self.symbols, self.orders, self.information = symbols, orders, information

    @classmethod
    def learn(
        cls, symbols: int, targets: Ints, context: Sequence[Ints], *, continuations: bool = True
    ) -> Self:
        """Count the targets in their contexts.

        Shorter contexts count in how many longer ones a symbol occurs, which suits them to stand
        in for unseen ones. Without `continuations` they are plain counts, to be used alone.
        """
        contexts, index = [np.zeros(1, np.int64)], np.zeros(len(targets), np.int64)
        for column in context:
            keys, index = np.unique(index * symbols + column, return_inverse=True)
            contexts.append(keys)
        events, counts = np.unique(index * symbols + targets, return_counts=True)
        information = sum(_entropy(np.bincount(each)) for each in (index, targets))
        information -= _entropy(counts)
        orders = [Order(symbols, contexts.pop(), events, counts)]
        while contexts:
            shorter = orders[0].contexts[events // symbols] // symbols
            events, index = np.unique(shorter * symbols + events % symbols, return_inverse=True)
            counts = np.bincount(index, None if continuations else counts).astype(np.int64)
            orders.insert(0, Order(symbols, contexts.pop(), events, counts))
        return cls(symbols, orders, max(0.0, information))

    def probability(self, targets: Ints, context: Sequence[Ints]) -> Floats:
        """Return the smoothed probability of each target, which is never 0."""
        chance = np.full(np.shape(targets), 1 / self.symbols)
        for order, index, seen, count in self._walk(targets, context):
            kept = np.maximum(0, count - order.discounts[np.minimum(count, 4)])
            mixed = (kept + order.spare[index] * chance) / order.totals[index]
            chance = np.where(seen, mixed, chance)
        return chance

    def count(self, targets: Ints, context: Sequence[Ints]) -> Ints:
        """Return how often each target followed its whole context."""
        return list(self._walk(targets, context))[-1][-1]

    def _walk(
        self, targets: Ints, context: Sequence[Ints]
    ) -> Iterator[tuple[Order, Ints, NDArray[np.bool_], Ints]]:
        index, seen = np.zeros((), np.int64), np.ones((), bool)
        for order, column in zip(self.orders, [index, *context], strict=True):
            index, found = find(order.contexts, index * self.symbols + column)
            seen = seen & found
            event, occurred = find(order.events, index * self.symbols + targets)
            yield order, index, seen, order.counts[event] * (seen & occurred)

    def arrays(self) -> dict[str, NDArray[Any]]:
        """Return what `from_arrays` takes. Keys become their differences, which pack well."""
        arrays = {"symbols": np.array(self.symbols), "information": np.array(self.information)}
        for length, order in enumerate(self.orders):
            arrays[f"{length}/contexts"] = np.diff(order.contexts, prepend=0)
            arrays[f"{length}/events"] = np.diff(order.events, prepend=0)
            arrays[f"{length}/counts"] = order.counts
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]], length: int) -> Self:
        symbols, orders = int(arrays["symbols"]), []
        for each in range(length + 1):
            contexts, events = (np.cumsum(arrays[f"{each}/{n}"]) for n in ("contexts", "events"))
            if events[-1] // symbols != len(contexts) - 1:
                raise ValueError("a link's events do not fit its contexts")
            orders.append(Order(symbols, contexts, events, arrays[f"{each}/counts"]))
        return cls(symbols, orders, float(arrays["information"]))


def _entropy(counts: Ints) -> float:
    shares = counts[counts > 0] / counts.sum()
    return float(-(shares * np.log(shares)).sum())
