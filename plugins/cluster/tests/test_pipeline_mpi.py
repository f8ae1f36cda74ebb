"""Pipelines over MPI ranks."""

import json

import pytest

START = """
import itertools, json, resource, sys, time
import numpy as np
from spikeloom_cluster import Instance, Pipeline, Plan, Stage, rank
def show(*values):
    if rank() == 0:
        print(json.dumps(values))
def after(seconds):
    return lambda value: (time.sleep(seconds), value)[1]
"""


def lines(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_ranks_give_what_one_process_gives_and_can_run_again(ranks):
    script = """
pipeline = Pipeline(
    Stage(lambda n: [np.arange(k * 9000) for k in range(n % 5)], fork=True),
    Stage(lambda part: int(part.sum()), instances=2),
    Stage(list, converge=True, instances=2),
    queue=2,
)
with pipeline.stream(itertools.count(), plan=pipeline.plan()) as results:
    show(list(itertools.islice(results, 3)))
for strict in (False, True):
    show(pipeline.run(range(40), plan=Plan(pipeline.plan().instances, strict=strict)))
left_open = pipeline.stream(itertools.count(), plan=pipeline.plan())
"""
    expected = [[sum(range(k * 9000)) for k in range(n)] for n in range(5)] * 8
    assert lines(ranks(6, script=START + script)) == [[expected[:3]], [expected], [expected]]


def test_a_slow_instance_gets_less_work(ranks):
    script = """
for converge in (False, True):
    work = Stage(after(0.005), name="work", converge=converge, variants={"slow": after(0.04)})
    plan = Plan([Instance("cut"), Instance("work"), Instance("work", variant="slow")])
    pipeline = Pipeline(Stage(lambda n: [n], name="cut", fork=True), work)
    results = pipeline.stream(range(150), plan=plan)
    list(results)
    rank() or show(*results.report.calls[1:])
"""
    for fast, slow in lines(ranks(4, script=START + script)):
        assert fast + slow == 150
        assert 0 < slow < fast / 2


def test_a_stalled_consumer_causes_neither_deadlock_nor_growing_memory(ranks):
    script = """
def peak(): return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
def make(n): return n, np.ones(2**17), [peak()]
def carry(value): return value[0], value[1], [*value[2], peak()]
pipeline, source = Pipeline(make, carry, window=8), itertools.count()
with pipeline.stream(source, plan=pipeline.plan()) as results:
    for n, _, peaks in itertools.islice(results, 300):
        if n in (20, 299):
            time.sleep(0.5)
            show(n, *peaks, peak())
show(next(source))
"""
    early, late, (read,) = lines(ranks(3, script=START + script))
    assert read <= 308
    assert all(after - before < 40 for before, after in zip(early[1:], late[1:], strict=True))


@pytest.mark.parametrize(
    ("count", "stage", "status", "messages"),
    [
        (3, "lambda n: 1 / (n - 50)", 1, ["ZeroDivisionError", "stage 'work', on item 50"]),
        (3, "lambda n: (k for k in [n])", 2, ["stage 'work' cannot be sent to another rank"]),
        (2, "abs", 2, ["needs 3 ranks", "mpiexec -n 3"]),
    ],
)
def test_an_error_on_one_rank_ends_the_job_with_it(ranks, count, stage, status, messages):
    script = (
        f"p = Pipeline(abs, Stage({stage}, name='work'))\np.run(itertools.count(), plan=p.plan())"
    )
    done = ranks(count, script=START + script, check=False)
    assert done.returncode == status
    assert [done.stderr.count(each) for each in messages] == [1] * len(messages)
