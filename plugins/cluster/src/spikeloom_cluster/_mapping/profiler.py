"""Measures each stage by itself, on the tasks that sample items give it."""

import pickle
import statistics
import time
import tracemalloc
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, islice
from typing import Any

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom.cli import progress_line
from spikeloom_cluster._mapping.plan import Instance
from spikeloom_cluster._mapping.resources import Configuration
from spikeloom_cluster._pipeline.pipeline import Pipeline, iterator_of
from spikeloom_cluster._pipeline.stage import Stage, closing_stages
from spikeloom_cluster._pipeline.station import called, working
from spikeloom_cluster._pipeline.tasks import Assembly, Task
from spikeloom_cluster._text import checked_text

MAX_SAMPLES = 100_000
_TRACED_CALLS = 8


def profile(
    pipeline: Pipeline,
    samples: Iterable[Any],
    *,
    workers: Iterable[int] = (1,),
    repeats: int = 3,
    kind: str = "",
) -> list[Configuration]:
    """Return a configuration for each variant of each stage, with each number of `workers`.

    A first pass records what `samples` give each stage, and lets it load what it needs. The rate
    is the median of `repeats` more. The bandwidth is an estimate from below: the bytes that a
    stage receives, allocates and sends. `kind` names the servers that are like this computer.
    """
    if not isinstance(pipeline, Pipeline):
        raise sl.InputError(f"profile needs a Pipeline, not {pipeline!r:.40}.")
    items = list(islice(iterator_of(samples), MAX_SAMPLES + 1))
    if not 0 < len(items) <= MAX_SAMPLES:
        raise sl.InputError(f"samples must be 1 to {MAX_SAMPLES:,} typical items.")
    listed = workers if isinstance(workers, Iterable) else [workers]
    counts = [whole_number(each, "workers", 1, 1024) for each in listed] or [1]
    repeats = whole_number(repeats, "repeats", 1)
    checked_text(kind, "kind", empty=True)

    tasks, found = [Task(at, (), item) for at, item in enumerate(items)], []
    closers = closing_stages(pipeline.stages)
    with progress_line("stage", len(pipeline.stages)) as progress:
        for position, stage in enumerate(pipeline.stages):
            stand_ins = [task for task in tasks if task.stands_in_at(position)]
            tasks = [task for task in tasks if not task.stands_in_at(position)]
            if stage.converge:
                tasks = list(filter(None, map(Assembly().add, tasks)))
            if not tasks:
                raise sl.InputError(f"No sample reaches the stage {stage.name!r}. Add one.")
            trial = _Trial(stage, closers[position], tasks)
            tasks = stand_ins + trial.results()
            for variant in stage._functions:
                gigabytes = trial.bytes_moved(variant) / 1e9
                for count in counts:
                    seconds, cores = trial.timed(variant, count, repeats)
                    found.append(
                        Configuration(
                            stage.name,
                            float(f"{len(items) / seconds:.5g}"),
                            threads=max(count, round(cores)),
                            bandwidth=float(f"{gigabytes / seconds:.2g}"),
                            kind=kind,
                            variant=variant,
                            workers=count,
                        )
                    )
                    progress(position)
    return found


class _Trial:
    """Tasks are kept pickled: a rank pays for that too, and a stage may change its argument."""

    def __init__(self, stage: Stage, closers: Sequence[int], tasks: list[Task]) -> None:
        self._stage, self._closers = stage, closers
        self._inputs = [self._packed(task, "receives") for task in tasks]

    def results(self) -> list[Task]:
        with self._threads("", 1) as pool:
            packed = pool.map(lambda each: self._call("", each), self._inputs)
            return [task for each in packed for task in pickle.loads(each)]

    def bytes_moved(self, variant: str) -> float:
        """Estimate the bytes of one pass from a few calls."""
        chosen = self._inputs[:: -(-len(self._inputs) // _TRACED_CALLS)]
        was_tracing, total = tracemalloc.is_tracing(), 0
        with self._threads(variant, 1) as pool:
            pool.submit(self._call, variant, chosen[0]).result()  # It may load something.
            tracemalloc.start()
            try:
                for packed in chosen:
                    tracemalloc.reset_peak()
                    before = tracemalloc.get_traced_memory()[0]
                    pool.submit(self._call, variant, packed).result()
                    total += len(packed) + tracemalloc.get_traced_memory()[1] - before
            finally:
                if not was_tracing:
                    tracemalloc.stop()
        return total * len(self._inputs) / len(chosen)

    def timed(self, variant: str, workers: int, repeats: int) -> tuple[float, float]:
        """Return the seconds of one pass, and the cores that were busy."""

        def whole_pass(first: int) -> None:  # Each worker makes one, so that none runs dry.
            for packed in islice(cycle(self._inputs), first, first + len(self._inputs)):
                self._call(variant, packed)

        seconds, cores = [], []
        with self._threads(variant, workers) as pool:
            for _ in range(repeats):
                start, used = time.perf_counter(), time.process_time()
                list(pool.map(whole_pass, range(workers)))
                elapsed = time.perf_counter() - start
                seconds.append(elapsed / workers)
                cores.append((time.process_time() - used) / elapsed)
        return statistics.median(seconds), statistics.median(cores)

    def _threads(self, variant: str, workers: int) -> ThreadPoolExecutor:
        instance = Instance(self._stage.name, variant=variant, workers=workers)
        return ThreadPoolExecutor(
            workers, initializer=setattr, initargs=(working, "instance", instance)
        )

    def _call(self, variant: str, packed: bytes) -> bytes:
        return self._packed(
            called(self._stage, variant, self._closers, pickle.loads(packed)), "gives"
        )

    def _packed(self, value: object, verb: str) -> bytes:
        try:
            return pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        except (pickle.PicklingError, TypeError, AttributeError) as error:
            raise sl.InputError(
                f"What the stage {self._stage.name!r} {verb} cannot be sent between ranks: "
                f"{error}. Use values that can be pickled."
            ) from error
