"""The instances that one process runs, and the loop that moves letters between them."""

import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from queue import Empty, SimpleQueue
from typing import Any

from spikeloom_cluster import _mpi
from spikeloom_cluster._mapping.plan import Plan
from spikeloom_cluster._pipeline.head import Head
from spikeloom_cluster._pipeline.outbox import Outbox
from spikeloom_cluster._pipeline.routes import Routes
from spikeloom_cluster._pipeline.stage import Stage, closing_stages
from spikeloom_cluster._pipeline.station import Station
from spikeloom_cluster._pipeline.tasks import HEAD, Letter, Task
from spikeloom_cluster._pipeline.wire import Wire

_SWITCH_SECONDS = 2e-4
_GRACE_SECONDS = 1.0
_OCCUPIED_SECONDS = 0.05


class Process:
    """Without a `wire` it runs every instance; with one, those of its rank."""

    def __init__(
        self, stages: tuple[Stage, ...], plan: Plan, queue: int, wire: Wire | None
    ) -> None:
        self._routes, self._queue, self._wire = Routes(plan), queue, wire
        self.has_peers = wire is not None
        self._letters: deque[Letter] = deque()
        self._events: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._last_news, self._pace = time.monotonic(), 0.0
        closers = closing_stages(stages)
        self._stations = {
            address: Station(
                address,
                plan.instances[address],
                stages[position],
                position,
                closers[position],
                self._outbox(address),
                self._post,
                self._events.put,
            )
            for position, layer in enumerate(plan._layers)
            for address in layer
            if wire is None or wire.is_here(address)
        }
        self._parties: dict[int, Station | Head] = dict(self._stations)
        self._threads = [each for station in self._stations.values() for each in station.threads]
        for thread in self._threads:
            thread.start()

    def add_head(self, items: Iterator[Any], window: int) -> Head:
        self._parties[HEAD] = head = Head(items, window, self._outbox(HEAD), self._post)
        return head

    def turn(self, *, wait: bool) -> None:
        """Take in what has happened, after a pause if `wait`, and send on what can be sent."""
        news = self._take_events(wait)
        if self._wire:
            self._letters += self._wire.collect()
        if news := news + len(self._letters):
            now = time.monotonic()
            self._pace += 0.1 * (min(now - self._last_news, 0.1) / news - self._pace)
            self._last_news = now
        if news or not wait:
            self._deliver()

    def serve(self) -> None:
        """Work until rank 0 says stop."""
        # Each MPI call gives up the interpreter lock, and a busy stage would keep it for 5 ms.
        usual = sys.getswitchinterval()
        sys.setswitchinterval(_SWITCH_SECONDS)
        try:
            while self._wire and not self._wire.stopped:
                self.turn(wait=True)
        finally:
            sys.setswitchinterval(usual)

    def stop(self) -> None:
        """End the threads. One that is in a long call is left to finish that call."""
        for station in self._stations.values():
            station.stop()
        deadline = time.monotonic() + _GRACE_SECONDS
        for thread in self._threads:
            thread.join(max(0.0, deadline - time.monotonic()))

    def close(self) -> dict[int, tuple[int, float]]:
        """Stop on all ranks; return the calls and the busy seconds of each instance."""
        self.stop()
        mine = {at: (station.calls, station.busy) for at, station in self._stations.items()}
        ranks = self._wire.close(mine) if self._wire else [mine]
        return {at: use for each in ranks for at, use in each.items()}

    def _take_events(self, wait: bool) -> int:
        try:
            event = self._events.get(wait, self._pause())
        except Empty:
            return 0
        event()
        for _ in range(more := self._events.qsize()):
            self._events.get()()
        return 1 + more

    def _pause(self) -> float:
        """MPI cannot wake a thread, so a rank looks for letters about as often as they come."""
        if self._wire is None:
            return 1.0
        occupied = all(
            each.has_backlog and each.outbox.is_empty for each in self._stations.values()
        )
        if self._stations and occupied and not self._wire.needs_attention:
            return _OCCUPIED_SECONDS  # No letter could change what it does next.
        return _mpi.pause_after(max(time.monotonic() - self._last_news, 6 * self._pace))

    def _deliver(self) -> None:
        while True:
            while self._letters:
                sender, recipient, content = self._letters.popleft()
                if isinstance(content, Task):
                    self._parties[recipient].receive(sender, content)
                else:
                    self._parties[recipient].outbox.note(sender, content)
            for party in self._parties.values():
                party.outbox.dispatch()
            if not self._letters:
                break
        if self._wire:
            self._wire.flush()

    def _post(self, letter: Letter) -> None:
        if self._wire:
            self._wire.post(letter)
        else:
            self._letters.append(letter)

    def _outbox(self, owner: int) -> Outbox:
        return Outbox(owner, self._routes, self._queue, self._post)
