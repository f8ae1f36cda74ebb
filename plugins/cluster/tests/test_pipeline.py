"""Pipelines in one process."""

import itertools
import threading
import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl
from spikeloom_cluster import Instance, Pipeline, Plan, Stage, this_instance


def same(value):
    return value


def jittered(value):
    time.sleep(hash(repr(value)) % 3 * 2e-4)
    return value


def plan_of(pipeline, counts, **options):
    stages = zip(pipeline.stages, counts, strict=True)
    return Plan([Instance(s.name, rate=1 + at) for s, n in stages for at in range(n)], **options)


pages = st.lists(st.lists(st.lists(st.integers(0, 99), max_size=4), max_size=3), max_size=3)


@settings(max_examples=60)
@given(
    items=st.lists(pages, max_size=5),
    counts=st.lists(st.integers(1, 3), min_size=6, max_size=6),
    queue=st.integers(1, 3),
    window=st.integers(1, 6),
    strict=st.booleans(),
)
def test_nested_forks_converge_as_nested_loops_do(items, counts, queue, window, strict):
    pipeline = Pipeline(
        Stage(same, fork=2),
        Stage(jittered, fork=True),
        lambda number: jittered(number + 1),
        Stage(tuple, converge=True),
        Stage(jittered, converge=True),
        Stage(repr, converge=True),
        queue=queue,
        window=window,
    )
    expected = [repr([[tuple(n + 1 for n in w) for w in line] for line in page]) for page in items]
    assert pipeline.run(items, plan=plan_of(pipeline, counts, strict=strict)) == expected


def test_forks_left_open_give_their_parts_in_order():
    pipeline = Pipeline(
        Stage(range, fork=True), Stage(range, fork=True), Stage(jittered, instances=3)
    )
    assert pipeline.run([3, 0, 4]) == [0, 0, 1, 0, 0, 1, 0, 1, 2]


def test_a_stage_may_converge_and_fork_again():
    pipeline = Pipeline(Stage(list, fork=True), Stage(sorted, converge=True, fork=True), str.upper)
    assert pipeline.run(["cab", "", "zy"]) == list("ABCYZ")


def test_later_items_overtake_but_results_keep_their_order():
    overtaken = threading.Event()

    def work(item):
        if item == 0:
            assert overtaken.wait(60)
        elif item == 5:
            overtaken.set()
        return item

    plan = Plan([Instance("work", workers=2)])
    assert Pipeline(work).run(range(9), plan=plan) == list(range(9))


def test_a_strict_plan_keeps_tasks_on_its_links():
    def note(way):
        return [*way, id(this_instance())]

    pipeline = Pipeline(note, note, note, note)
    plan = plan_of(pipeline, [2, 4, 2, 1], strict=True)
    ids = list(map(id, plan.instances))
    taken = {
        pair for way in pipeline.run([[]] * 200, plan=plan) for pair in itertools.pairwise(way)
    }
    assert taken <= {(ids[link.source], ids[link.consumer]) for link in plan.links}


def test_a_slow_first_call_does_not_idle_a_converging_instance():
    warm = set()

    def cold(parts):
        time.sleep(0.002 if warm else 0.3)
        warm.add(True)

    work = Stage(lambda _: time.sleep(0.002), name="work", converge=True, variants={"cold": cold})
    plan = Plan([Instance("range"), Instance("work"), Instance("work", variant="cold")])
    results = Pipeline(Stage(range, fork=True), work).stream([1] * 200, plan=plan)
    list(results)
    assert results.report.calls[2] > 20


def test_a_stalled_stage_stops_the_reading_of_items():
    source, read = itertools.count(), []

    def stalled(item):
        if item == 0:
            time.sleep(0.3)
            read.append(next(source))
        return item

    with Pipeline(same, stalled, queue=2, window=10_000).stream(source) as results:
        assert next(results) == 0
    assert read[0] <= 6


def test_a_stalled_consumer_leaves_at_most_a_window_under_way():
    source = itertools.count()
    with Pipeline(same, same, window=5).stream(source) as results:
        assert list(itertools.islice(results, 20)) == list(range(20))
        time.sleep(0.1)
        assert next(source) <= 25
    assert results.report.items == 20


@pytest.mark.parametrize("ending", ["exhausted", "closed", "dropped", "failed"])
def test_no_thread_outlives_its_run(ending):
    before = threading.active_count()
    results = Pipeline(Stage(lambda x: 1 / x, instances=3)).stream([1, 2, ending != "failed"])
    if ending == "failed":
        with pytest.raises(ZeroDivisionError) as caught:
            list(results)
        assert caught.value.__notes__ == ["(In the stage '<lambda>', on item 2.)"]
    elif ending == "exhausted":
        list(results)
    elif ending == "closed":
        results.close()
    else:
        del results
    assert threading.active_count() == before


def test_the_report_counts_each_instances_calls():
    results = Pipeline(Stage(range, fork=True), Stage(jittered, instances=2)).stream([5, 7])
    with pytest.raises(sl.InputError, match="once the stream has ended"):
        _ = results.report
    list(results)
    assert (results.report.calls[0], sum(results.report.calls[1:])) == (2, 12)
    assert str(results.report).startswith("2 items in")


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Pipeline(), "needs a stage"),
        (lambda: Pipeline([same]), "needs a function"),
        (lambda: Pipeline(same, queue=0), "queue must be at least 1"),
        (lambda: Stage(same, instances=1.5), "instances must be a whole number"),
        (lambda: Pipeline(Stage(sum, converge=True)), "'sum' converges, but no fork is open"),
        (lambda: Pipeline(Stage(same, fork=True)).run(["ab"]), "'same' forks, so it must give"),
        (lambda: Pipeline(same).run(3), "items must be a list"),
        (lambda: Pipeline(same).run([], plan="plan.json"), "Plan.load"),
        (lambda: Pipeline(same).run([], plan=Plan([Instance("other")])), "is for the stages"),
        (lambda: Pipeline(same).run([], plan=Plan([Instance("same", variant="x")])), "variant"),
        (this_instance, "while it runs"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(sl.InputError, match=message):
        mistake()


def test_a_pipeline_and_its_plan_run_without_mpi(python):
    script = (
        "import sys; sys.modules['mpi4py'] = None\nfrom spikeloom_cluster import Pipeline\n"
        "p = Pipeline(abs); print(p.run([-1], plan=p.plan()))"
    )
    assert python(script) == "[1]\n"
