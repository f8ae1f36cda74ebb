"""What instances send each other, and how tasks are forked and put together again."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import spikeloom as sl

# Instances are addressed by their place in the plan. This one feeds items and gathers results.
HEAD = -1


@dataclass(slots=True)
class Group:
    """The parts of one fork, which must all reach one instance of the stage that closes it."""

    size: int
    closer: int
    forker: int = HEAD
    home: int | None = None


Path = tuple[tuple[int, Group], ...]


class Task(NamedTuple):
    """A value, with its item's number and its index in each open fork."""

    item: int
    path: Path
    value: Any

    def stands_in_at(self, stage: int) -> bool:
        """Whether it only tells a later stage that a fork had no parts."""
        return bool(self.path) and self.path[-1][1].size == 0 and stage < self.path[-1][1].closer


class Receipt(NamedTuple):
    """The sender has room for one more task, and needs about `seconds` for each."""

    seconds: float


class Closed(NamedTuple):
    """The sender has finished a group, and needs about `seconds` for each."""

    seconds: float


class Letter(NamedTuple):
    sender: int
    recipient: int
    content: Task | Receipt | Closed


def forked(task: Task, closers: Sequence[int], stage: str) -> Iterator[Task]:
    """Yield the parts of the task's value, taken apart once for each of `closers`."""
    if not closers:
        yield task
        return
    if not isinstance(task.value, Iterable) or isinstance(task.value, str | bytes | Mapping):
        raise sl.InputError(
            f"The stage {stage!r} forks, so it must give a list of parts for each level of its "
            f"fork, not {task.value!r:.40}."
        )
    parts = list(task.value)
    group = Group(len(parts), closers[0])
    if not parts:
        yield Task(task.item, (*task.path, (0, group)), None)
    for index, part in enumerate(parts):
        yield from forked(Task(task.item, (*task.path, (index, group)), part), closers[1:], stage)


class Assembly:
    """Holds parts until their group is whole."""

    def __init__(self) -> None:
        self._parts: dict[tuple[int, ...], dict[int, Any]] = {}

    def add(self, part: Task) -> Task | None:
        """Return the task that `part` completes, whose value is the list of all the parts."""
        outer, (index, group) = part.path[:-1], part.path[-1]
        key = (part.item, *(at for at, _ in outer))
        parts = self._parts.setdefault(key, {})
        parts[index] = part.value
        if len(parts) < group.size:
            return None
        del self._parts[key]
        return Task(part.item, outer, [parts[at] for at in range(group.size)])
