"""Carries letters between ranks. No call waits for another rank, except to close."""

import pickle
from collections import defaultdict
from typing import Any

import spikeloom as sl
from spikeloom_cluster import _mpi
from spikeloom_cluster._mapping.plan import Plan
from spikeloom_cluster._pipeline.tasks import HEAD, Letter

_LETTERS, _STOP = 0, 1
_SHORT = 2**16


class Wire:
    """All that one turn sends to a rank goes as one message."""

    def __init__(self, plan: Plan) -> None:
        self._mpi, self._world, self._plan = _mpi.load(), _mpi.join("a pipeline"), plan
        self.rank: int = self._world.rank
        self.stopped = False
        self._ranks = {HEAD: 0, **dict(enumerate(plan._instance_ranks))}
        self._unsent: defaultdict[int, list[Letter]] = defaultdict(list)
        self._sending: list[tuple[Any, bytes]] = []
        self._receiving: list[tuple[Any, bytearray]] = []

    def require_same(self, description: object) -> None:
        if any(each != description for each in self._world.allgather(description)):
            raise sl.InputError("The ranks have different plans. Load one saved plan on all.")

    def is_here(self, address: int) -> bool:
        return self._ranks[address] == self.rank

    @property
    def needs_attention(self) -> bool:
        """Whether a long message is under way, which moves only while MPI is called."""
        return bool(self._receiving) or any(len(data) > _SHORT for _, data in self._sending)

    def post(self, letter: Letter) -> None:
        self._unsent[self._ranks[letter.recipient]].append(letter)

    def flush(self) -> None:
        while self._unsent:
            rank, letters = self._unsent.popitem()
            self._send(self._packed(letters), rank, _LETTERS)

    def collect(self) -> list[Letter]:
        return [letter for data in self._arrived() if data for letter in pickle.loads(data)]

    def close(self, summary: Any) -> list[Any]:
        """Stop all ranks, drop what is under way, and return every rank's `summary` on rank 0."""
        if self.rank == 0:
            for rank in range(1, self._world.size):
                self._send(b"", rank, _STOP)
        # Sends are synchronous, so once all ranks' have ended, no message is left unmatched.
        self._drop_until(lambda: not self._sending)
        self._drop_until(self._world.Ibarrier().Test)
        self._drop_until(lambda: not self._receiving)
        summaries = self._world.gather(summary)
        self._world.Free()
        return summaries or []

    def _drop_until(self, ready: Any) -> None:
        def look() -> object:
            self._arrived()
            return ready()

        _mpi.wait(look)

    def _send(self, data: bytes, rank: int, tag: int) -> None:
        self._sending.append((self._world.Issend(data, rank, tag), data))

    def _arrived(self) -> list[bytearray]:
        self._sending = [each for each in self._sending if not each[0].Test()]
        status, misses = self._mpi.Status(), 0
        while misses < 2:  # A probe that finds nothing may have fetched something for the next.
            if (message := self._world.Improbe(status=status)) is None:
                misses += 1
                continue
            self.stopped |= status.tag == _STOP
            data = bytearray(status.Get_count())
            self._receiving.append((message.Irecv(data), data))
        under_way, self._receiving, arrived = self._receiving, [], []
        for request, data in under_way:
            if request.Test():
                arrived.append(data)
            else:
                self._receiving.append((request, data))
        return arrived

    def _packed(self, letters: list[Letter]) -> bytes:
        try:
            return pickle.dumps(letters, pickle.HIGHEST_PROTOCOL)
        except (pickle.PicklingError, TypeError, AttributeError) as error:
            sender = letters[0].sender
            what = "An item"
            if sender != HEAD:
                what = f"A result of the stage {self._plan.instances[sender].stage!r}"
            raise sl.InputError(
                f"{what} cannot be sent to another rank: {error}. Use values that can be pickled."
            ) from error
