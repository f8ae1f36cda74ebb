"""Shares a batch of inputs among threads, each with a machine of its own."""

import threading
from collections.abc import Callable, Iterable
from typing import Protocol, TypeVar

from spikeloom.core.errors import InputError
from spikeloom.core.spikes import Spikes
from spikeloom.core.support.memory import require_memory


class _Recorded(Protocol):
    spikes: Spikes


_Worker = TypeVar("_Worker")
_Item = TypeVar("_Item")
_Result = TypeVar("_Result", bound=_Recorded)


class _Cancelled(Exception):
    pass


def in_parallel(
    work: Callable[[_Worker, _Item, Callable[[int], None]], _Result],
    new_worker: Callable[[], _Worker],
    items: Iterable[_Item],
    threads: int,
) -> list[_Result]:
    """Return the result of `work(worker, item, progress)` for each item, in order.

    `progress` raises once any thread has failed or been interrupted, which stops the others.
    """
    results: dict[int, _Result] = {}
    failures: list[BaseException] = []
    listed = list(items)
    queue, held, checked = enumerate(listed), 0, 0

    def progress(_: int) -> None:
        if failures:
            raise _Cancelled

    def keep(index: int, result: _Result) -> None:
        nonlocal held, checked
        results[index] = result
        held += 2 * result.spikes.ticks.nbytes
        if held > 1.5 * checked:
            checked = held
            advice = "Record fewer neurons, or run fewer inputs at a time."
            require_memory(held, f"Going on from item {index:,} of the batch", advice)

    def drain(worker: _Worker) -> None:
        for index, item in queue:
            try:
                progress(0)
                keep(index, work(worker, item, progress))
            except BaseException as error:
                blamed = isinstance(error, InputError)
                failures.append(
                    type(error)(f"Item {index} of the batch: {error}") if blamed else error
                )
                return

    first, *others = (new_worker() for _ in range(max(1, min(threads, len(listed)))))
    helpers = [threading.Thread(target=drain, args=(worker,)) for worker in others]
    try:
        for helper in helpers:
            helper.start()
        drain(first)
        for helper in helpers:
            helper.join()
    except BaseException as error:
        failures.append(error)
    if failures:
        raise failures[0]
    return [results[index] for index in range(len(listed))]
