"""Structure-based scheduling and flow control: which instance gets a task, and when."""

import math
from collections import deque
from collections.abc import Callable, Iterable

from spikeloom_cluster._pipeline.routes import Routes
from spikeloom_cluster._pipeline.tasks import HEAD, Closed, Letter, Receipt, Task

# A consumer's queue holds work for this long, or for this many tasks of the fastest consumer.
_QUEUED_SECONDS, _QUEUED_TASKS = 0.03, 8
_DETOUR = 1.5


class _Loads:
    """What each of several instances has been given and not finished, and how fast it is."""

    def __init__(self, instances: Iterable[int]) -> None:
        self.given = dict.fromkeys(instances, 0)
        self.seconds: dict[int, float] = {}
        self.fastest = 1.0

    def finish(self, instance: int, seconds: float) -> None:
        self.given[instance] -= 1
        if seconds:
            self.seconds[instance] = seconds
            self.fastest = min(self.seconds.values())

    def wait(self, instance: int) -> float:
        return (self.given[instance] + 1) * self.seconds.get(instance, self.fastest)


class Outbox:
    """An instance's results that wait for room downstream.

    A task is sent only against a free place in the consumer's queue, and the consumer frees that
    place once its own results have left. So a stall spreads upstream and nothing piles up.
    """

    def __init__(
        self, owner: int, routes: Routes, queue: int, post: Callable[[Letter], None]
    ) -> None:
        self._owner, self._routes, self._queue, self._post = owner, routes, queue, post
        self._waiting: deque[tuple[Task, Callable[[], None] | None]] = deque()
        self._tasks = _Loads(routes.consumers(owner))
        self._groups: dict[int, _Loads] = {}

    def add(self, task: Task, when_sent: Callable[[], None] | None = None) -> None:
        self._waiting.append((task, when_sent))

    @property
    def is_empty(self) -> bool:
        return not self._waiting

    def has_room(self) -> bool:
        return not self._waiting and bool(self._free())

    def note(self, sender: int, news: Receipt | Closed) -> None:
        if isinstance(news, Receipt):
            self._tasks.finish(sender, news.seconds)
        else:
            loads = next(each for each in self._groups.values() if sender in each.given)
            loads.finish(sender, news.seconds)

    def dispatch(self) -> None:
        """Send what can be sent. Tasks for a full instance do not hold up those for others."""
        passed_over: list[tuple[Task, Callable[[], None] | None]] = []
        while self._waiting and len(passed_over) < self._queue and (free := self._free()):
            if (home := self._home(self._waiting[0][0])) is None:
                break
            task, when_sent = self._waiting.popleft()
            if not (choices := [each for each in free if self._routes.leads(each, home)]):
                passed_over.append((task, when_sent))
                continue
            consumer = min(choices, key=self._cost)
            self._tasks.given[consumer] += 1
            self._post(Letter(self._owner, consumer, task))
            if when_sent:
                when_sent()
        self._waiting.extendleft(reversed(passed_over))

    def _free(self) -> list[int]:
        return [each for each, given in self._tasks.given.items() if given < self._places(each)]

    def _places(self, consumer: int) -> int:
        """A slow instance gets a short queue, so that it keeps no work from the fast ones."""
        workers = self._routes.workers[consumer]
        if consumer == HEAD:
            return self._queue
        places = workers + 1
        if seconds := self._tasks.seconds.get(consumer):
            queued = max(_QUEUED_SECONDS, _QUEUED_TASKS * self._tasks.fastest)
            places = max(places, math.ceil(queued / seconds))
        return min(places, self._queue * workers)

    def _cost(self, consumer: int) -> float:
        planned = self._routes.planned(self._owner, consumer)
        return self._tasks.wait(consumer) * (1.0 if planned else _DETOUR)

    def _home(self, task: Task) -> int | None:
        """Return where the task's innermost group converges, or None if that must wait.

        Homes are chosen as late as can be and outermost first, each on a way to the one before.
        """
        home = HEAD
        for _, group in task.path:
            if group.home is None:
                group.forker, group.home = self._owner, self._choose_home(group.closer, home)
            if group.home is None:
                return None
            home = group.home
        return home

    def _choose_home(self, stage: int, outer: int) -> int | None:
        routes = self._routes
        if routes.layers[stage] == [HEAD]:
            return HEAD
        if stage not in self._groups:
            self._groups[stage] = _Loads(routes.layers[stage])
        loads = self._groups[stage]
        homes = [e for e in loads.given if routes.leads(self._owner, e) and routes.leads(e, outer)]
        if len(homes) > 1:  # An instance gets little until its speed is known.
            homes = [e for e in homes if e in loads.seconds or loads.given[e] <= routes.workers[e]]
        if not homes:
            return None
        home = min(homes, key=loads.wait)
        if loads.given[home] > 2 * routes.workers[home]:  # One bad time must not idle another.
            home = next((each for each in homes if not loads.given[each]), home)
        loads.given[home] += 1
        return home
