"""Both ends of a pipeline: it feeds the items, and puts the results back in their order."""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

from spikeloom_cluster._pipeline.outbox import Outbox
from spikeloom_cluster._pipeline.tasks import HEAD, Assembly, Letter, Receipt, Task


class Head:
    """At most `window` items are between being read and being handed to the consumer."""

    def __init__(
        self, items: Iterator[Any], window: int, outbox: Outbox, post: Callable[[Letter], None]
    ) -> None:
        self.outbox, self.delivered = outbox, 0
        self._items, self._window, self._post = items, window, post
        self._fed, self._exhausted = 0, False
        self._assembly = Assembly()
        self._finished: dict[int, list[Any]] = {}

    @property
    def done(self) -> bool:
        return self._exhausted and self.delivered == self._fed

    def feed(self) -> bool:
        """Read one item if there is room for it, and say whether that was tried."""
        if self._exhausted or self._fed - self.delivered >= self._window:
            return False
        if not self.outbox.has_room():
            return False
        try:
            self.outbox.add(Task(self._fed, (), next(self._items)))
            self._fed += 1
        except StopIteration:
            self._exhausted = True
        return True

    def receive(self, sender: int, task: Task) -> None:
        self._post(Letter(HEAD, sender, Receipt(0.0)))
        task = task._replace(value=[task.value])
        while task.path:
            if (whole := self._assembly.add(task)) is None:
                return
            task = whole._replace(value=list(chain.from_iterable(whole.value)))
        self._finished[task.item] = task.value

    def take(self) -> list[Any] | None:
        """Return the results of the next item in order, if it is finished."""
        results = self._finished.pop(self.delivered, None)
        self.delivered += results is not None
        return results
