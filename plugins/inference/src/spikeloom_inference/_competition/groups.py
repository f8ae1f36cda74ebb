"""Groups of neurons of any sizes, as flat arrays."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom_inference._arrays import Ints


@dataclass(frozen=True)
class Groups:
    """The `members` of one group after another, and the `sizes` of the groups."""

    members: Ints
    sizes: Ints

    @classmethod
    def checked(cls, groups: ArrayLike | Iterable[ArrayLike], neuron_count: int) -> Self:
        """Take an array whose last axis runs through a group, or a list of groups."""
        members, sizes = _flattened(groups)
        if not members.size or not sizes.all():
            raise sl.InputError("A competition needs at least one group, and a neuron in each.")
        if members.dtype.kind not in "iu":
            raise sl.InputError(f"A group holds neuron ids, not values of type {members.dtype}.")
        if (unknown := members[(members < 0) | (members >= neuron_count)]).size:
            raise sl.InputError(
                f"A group names neuron {unknown[0]}, but the circuit has {neuron_count} neurons. "
                "Add the competing neurons first."
            )
        checked = cls(members.astype(np.int64), sizes)
        ordered = np.sort(checked.group * neuron_count + checked.members)
        if (repeated := ordered[1:][ordered[1:] == ordered[:-1]]).size:
            group, neuron = divmod(int(repeated[0]), neuron_count)
            raise sl.InputError(f"Group {group} names neuron {neuron} twice. Name it once.")
        return checked

    @property
    def group(self) -> Ints:
        """The number of each member's group."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def rivals(self) -> tuple[Ints, Ints]:
        """Return every ordered pair of different members of a group, as places in `members`."""
        pairs = int(np.square(self.sizes, dtype=float).sum())
        sl.require_memory(48 * pairs, f"A competition of {pairs:,} pairs", "Use smaller groups.")
        group = self.group
        others = self.sizes[group]
        first = np.repeat(np.arange(len(group)), others)
        shift = (np.cumsum(others) - others) - (np.cumsum(self.sizes) - self.sizes)[group]
        second = np.arange(pairs) - shift[first]
        return first[first != second], second[first != second]


def _flattened(groups: ArrayLike | Iterable[ArrayLike]) -> tuple[Ints, Ints]:
    try:
        if isinstance(groups, Iterable) and not isinstance(groups, np.ndarray):
            groups = list(groups)
            if groups and all(np.ndim(each) == 1 for each in groups):
                return np.concatenate(groups), np.array([np.size(each) for each in groups])
        table = np.asarray(groups)
    except ValueError:
        table = np.array(None)
    if not table.ndim:
        raise sl.InputError(
            "groups must be an array with a row of ids for each, or a list of rows."
        )
    return table.ravel(), np.full(table.size // max(table.shape[-1], 1), table.shape[-1])
