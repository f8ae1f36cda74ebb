"""Which jobs are due, given those that have finished. The order of finishing changes nothing."""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from spikeloom_cluster._sweeps.grid import Grid, Point, require_room
from spikeloom_cluster._sweeps.job import Job, Outcome
from spikeloom_cluster._sweeps.values import decoded, encoded, key_of

Row = dict[str, Any]


@dataclass(eq=False)
class _Group:
    """Jobs of the grid that agree in `label`, with all that they and their reducer emit."""

    label: Point
    shared: Point
    roots: list[str] = field(default_factory=list)
    members: set[str] = field(default_factory=set)
    open: int = 0
    reduced: Outcome | None = None


class Agenda:
    """A restart replays the outcomes in `kept`, and so comes to the very same jobs."""

    def __init__(self, grid: Grid, kept: Mapping[str, Outcome]) -> None:
        self.due: deque[Job] = deque()
        self.jobs: dict[str, Job] = {}
        self.finished: dict[str, Outcome] = {}
        self._kept, self._reducing = kept, grid.by is not None
        self._revision = [grid.revision] if grid.revision else []
        self._replays: deque[Job] = deque()
        self._waiting: defaultdict[str, list[_Group]] = defaultdict(list)
        groups: dict[str, _Group] = {}
        self._roots = []
        for point in grid.points():
            label = {name: point[name] for name in grid.by or ()}
            group = groups.setdefault(key_of(label), _Group(label, point))
            group.shared = {n: v for n, v in group.shared.items() if n in point and point[n] == v}
            self._roots += self._join(group, [point], root=True)
        self._groups = list(groups.values())
        self._replay()

    def finish(self, job: Job, outcome: Outcome) -> None:
        """Take a success. A failure is simply never finished, so its reducer does not run."""
        self._finish(job, outcome)
        self._replay()

    def rows(self) -> list[Row]:
        later = [key for group in self._groups for key in group.roots]
        return self._rows([*self._roots, *later])

    def reduced_rows(self) -> list[Row]:
        return [_row(group.label, group.reduced) for group in self._groups if group.reduced]

    def _replay(self) -> None:
        while self._replays:
            job = self._replays.popleft()
            self._finish(job, self._kept[job.key])

    def _finish(self, job: Job, outcome: Outcome) -> None:
        self.finished[job.key] = outcome
        self.jobs[job.key] = job._replace(rows=job.rows and [])
        for group in self._waiting.pop(job.key):
            group.open -= 1
            self._join(group, outcome.emitted, root=job.rows is not None)
            if group.open or not self._reducing:
                continue
            keys = self._in_order(group.roots)
            key = key_of([group.label, keys, *self._revision])
            if job.rows is not None and key == job.key:
                group.reduced = outcome  # It has asked for nothing new.
            else:
                rows = encoded(self._rows(keys))
                self._await(group, Job(key, group.shared, rows))

    def _join(self, group: _Group, points: Iterable[Point], *, root: bool) -> list[str]:
        keyed = [(key_of(point), point) for point in points]
        keys, pending = [key for key, _ in keyed], deque(keyed)
        if root:
            group.roots += [key for key in keys if key not in group.members]
        while pending:
            key, point = pending.popleft()
            if key in group.members:
                continue
            group.members.add(key)
            if key in self.finished:  # Another group has had it run.
                pending += [(key_of(each), each) for each in self.finished[key].emitted]
            else:
                self._await(group, Job(key, point))
        return keys

    def _await(self, group: _Group, job: Job) -> None:
        group.open += 1
        self._waiting[job.key].append(group)
        if job.key not in self.jobs:
            require_room(len(self.jobs) + 1)
            self.jobs[job.key] = job
            (self._replays if job.key in self._kept else self.due).append(job)

    def _in_order(self, roots: list[str]) -> list[str]:
        """Return the finished jobs: `roots`, then what they emit, and so on."""
        order, pending = dict[str, None](), deque(roots)
        while pending:
            if (key := pending.popleft()) in self.finished and key not in order:
                order[key] = None
                pending += map(key_of, self.finished[key].emitted)
        return list(order)

    def _rows(self, roots: list[str]) -> list[Row]:
        return [
            _row(self.jobs[key].parameters, self.finished[key]) for key in self._in_order(roots)
        ]


def _row(parameters: Point, outcome: Outcome) -> Row:
    """A dict's entries become columns. One that contradicts a parameter gets a longer name."""
    row, result = decoded(parameters), decoded(outcome.result)
    if not isinstance(result, dict) or not all(isinstance(name, str) for name in result):
        result = {} if result is None else {"result": result}
    for name, value in result.items():
        if name not in parameters:
            row[name] = value
        elif encoded(value) != parameters[name]:
            row[f"result.{name}"] = value
    return dict(row)
