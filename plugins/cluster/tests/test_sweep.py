"""Sweeps: their tables, emitted jobs, reducers, failures and restarts."""

import json
import os
import pathlib
import statistics
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import spikeloom as sl
from spikeloom_cluster import emit, runs, sweep
from spikeloom_cluster._sweeps.commands import _grid
from spikeloom_cluster._sweeps.values import decoded, encoded


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Sweeps on threads, which start at once."""
    monkeypatch.chdir(tmp_path)
    with ThreadPoolExecutor(3) as executor:
        yield lambda *given, **options: sweep(*given, **{"executor": executor, **options})


def product(a, b=1, seed=0):
    return {"product": a * b + seed}


def draw(spread, seed):
    return np.random.default_rng(seed).normal(0, spread)


def until_precise(rows):
    error = statistics.stdev(row["result"] for row in rows) / len(rows) ** 0.5
    if error > 0.3:
        for seed in range(len(rows), len(rows) + 3):
            emit(seed=seed)
    return {"draws": len(rows), "error": error}


def halve(low, high):
    if high - low > 1:
        emit(high=(low + high) // 2)
        emit(low=(low + high) // 2)
    return high - low


def unless_blocked(a, b=0):
    print("trying", a)
    if pathlib.Path(f"block-{a}").exists():
        raise ValueError(f"{a} is blocked")
    return a


def test_rows_follow_the_grid(run):
    table = run(product, {"a": np.array([2, 3]), "b": 10}, seeds=[5, 1])
    assert table.csv() == "a,b,seed,product\n2,10,5,25\n2,10,1,21\n3,10,5,35\n3,10,1,31\n"
    assert (table.folder / "table.csv").read_text() == table.csv()
    assert (table.usage.jobs, table.usage.workers) == (4, 3)
    assert 0 < table.usage.utilisation <= 1


def test_a_result_never_hides_a_parameter(run):
    table = run(lambda a: {"a": abs(a)}, [{"a": 1}, {"a": -1}])
    assert table.rows == [{"a": 1}, {"a": -1, "result.a": 1}]


def test_a_job_emitted_twice_is_run_once(run):
    table = run(halve, [{"low": 0, "high": 4}, {"low": 2, "high": 4}])
    spans = list(zip(table["low"], table["high"], strict=True))
    assert spans == [(0, 4), (2, 4), (0, 2), (2, 3), (3, 4), (0, 1), (1, 2)]
    assert table.usage.jobs == 7


def test_a_reducer_goes_on_until_its_tolerance_is_met(run):
    table = run(draw, {"spread": [1, 2]}, seeds=4, reduce=until_precise)
    for row in table.reduced:
        values = [draw(row["spread"], seed) for seed in range(200)]
        needed = next(n for n in range(4, 200, 3) if np.std(values[:n], ddof=1) / n**0.5 <= 0.3)
        assert row["draws"] == needed == table["spread"].count(row["spread"])
    assert table.reduced["draws"][1] > 20


def test_a_reducer_sees_jobs_that_another_group_has_had_run(run):
    table = run(halve, {"low": [0, 4], "high": 8}, reduce=len, by="low")
    assert table.reduced["result"] == [15, 7]


def test_a_reducer_that_asks_for_nothing_new_ends(run):
    assert len(run(product, {"a": [1]}, reduce=lambda rows: emit(a=2), by=[])) == 2


def test_a_journal_cut_anywhere_gives_the_unbroken_table(run):
    whole = run(draw, {"spread": [1, 1.5]}, seeds=4, reduce=until_precise)
    journal = whole.folder / "results.log"
    data = journal.read_bytes()
    for end in [0, len(data) - 1, *np.random.default_rng(0).integers(len(data), size=6)]:
        journal.write_bytes(data[:end])
        again = run(draw, {"spread": [1, 1.5]}, seeds=4, reduce=until_precise)
        assert again == whole
        assert again.usage.jobs == data.count(b"\n") - data[:end].count(b"\n")
        assert runs()[0].table() == whole


def test_a_damaged_result_is_noticed_and_run_again(run):
    journal = run(product, {"a": [111, 222]}).folder / "results.log"
    journal.write_bytes(journal.read_bytes().replace(b'"product": 111', b'"product": 112'))
    with pytest.warns(sl.SpikeloomWarning, match="results.log, line .: this is damaged"):
        assert run(product, {"a": [111, 222]})["product"] == [111, 222]


def test_a_failure_is_recorded_while_the_others_go_on_and_is_tried_again(run, tmp_path):
    (tmp_path / "block-2").touch()
    with pytest.warns(sl.SpikeloomWarning, match="1 of the jobs failed, such as a=2: ValueError"):
        table = run(unless_blocked, {"a": [1, 2, 3]}, reduce=len, retries=2)
    assert table["a"] == table.reduced["a"] == [1, 3]
    assert "in unless_blocked" in table.failures[0].traceback
    assert (table.folder / "output.log").read_text().count("--- job: a=2\ntrying 2\nTrace") == 3
    assert runs()[0].status == "failed"

    (tmp_path / "block-2").unlink()
    table = run(unless_blocked, {"a": [1, 2, 3]}, reduce=len)
    assert (table.reduced["a"], table.failures, table.usage.jobs) == ([1, 2, 3], [], 2)
    assert [each.status for each in runs()] == ["done"]


def test_a_result_that_cannot_be_stored_fails_its_job(run):
    with pytest.warns(sl.SpikeloomWarning, match="cannot store <object"):
        run(lambda: object())


def test_a_job_that_kills_its_process_fails_alone(run):
    with pytest.warns(sl.SpikeloomWarning, match="a=2: The job's process died"):
        table = run(
            lambda a: os._exit(1) if a == 2 else a, {"a": range(5)}, executor="processes", workers=1
        )
    assert table["result"] == [0, 1, 3, 4]


def test_an_executor_that_has_stopped_is_named(run):
    (executor := ThreadPoolExecutor()).shutdown()
    with pytest.raises(sl.UnsupportedError, match="executor has stopped"):
        run(product, {"a": 1}, executor=executor)
    assert runs()[0].status == "interrupted"


def test_a_run_is_not_started_twice_at_once(run):
    def again():
        assert runs()[0].status == "running"
        with pytest.raises(sl.InputError, match="going on"):
            sweep(again, resume=1, allow_changes=True, executor=ThreadPoolExecutor())
        return "refused"

    assert run(again)["result"] == ["refused"]


leaves = st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.binary()
leaves |= st.complex_numbers() | arrays.arrays(st.sampled_from(["f4", ">i2", "?"]), (2, 1))
keys = st.sampled_from(["$", "a", 1, (2, 3)])


@settings(max_examples=50)
@given(
    st.recursive(
        leaves, lambda v: st.lists(v) | st.tuples(v) | st.dictionaries(keys, v), max_leaves=6
    )
)
def test_values_are_stored_exactly(value):
    assert repr(decoded(json.loads(json.dumps(encoded(value), allow_nan=False)))) == repr(value)


@pytest.mark.parametrize(
    ("grid", "options", "message"),
    [
        ({"c": [1]}, {}, "unexpected keyword argument 'c'"),
        ({"b": [1]}, {}, "missing a required argument: 'a'"),
        ({"a": []}, {}, "'a' has no values"),
        ({"a": [print]}, {}, "cannot store <built-in function print>"),
        ([1, 2], {}, "a list of dicts"),
        ({"a": range(2000), "b": range(2000)}, {}, "more than 1,000,000 jobs"),
        ({"a": 1}, {"seeds": 0}, "seeds must be at least 1"),
        ({"a": 1, "seed": 1}, {"seeds": 2}, "not both"),
        ({"a": 1}, {"by": "a"}, "Give reduce too"),
        ({"a": 1}, {"by": "A", "reduce": len}, "Did you mean 'a'"),
        ({"a": 1}, {"executor": "dusk"}, "Did you mean 'dask'"),
        ({"a": 1}, {"resume": 7}, "no run 7"),
        ({"a": 1}, {"allow_changes": True}, "needs the number of the run"),
        ({"a": 1}, {"folder": f"{os.devnull}/runs"}, "Cannot keep the sweep in"),
    ],
)
def test_mistakes_are_refused_before_a_run_is_made(run, tmp_path, grid, options, message):
    with pytest.raises(sl.SpikeloomError, match=message):
        run(product, grid, **options)
    assert not list(tmp_path.iterdir())


def test_a_changed_reducer_is_called_again_on_the_results_that_were_kept(run):
    def until(count):
        return lambda rows: emit(seed=len(rows)) if len(rows) < count else len(rows)

    assert run(product, {"a": 1}, seeds=1, reduce=until(2)).reduced["result"] == [2]
    longer = run(product, {"a": 1}, seeds=1, reduce=until(3), resume=1, allow_changes=True)
    assert (longer.reduced["result"], longer.usage.jobs) == ([3], 3 + 1)
    again = run(product, {"a": 1}, seeds=1, reduce=until(3))
    assert (again, again.usage.jobs, runs()[0].table()) == (longer, 0, longer)


def test_a_number_too_long_to_write_fails_only_its_job(run):
    with pytest.warns(sl.SpikeloomWarning, match="cannot store a number"):
        assert run(lambda bits: 2**bits, {"bits": [20_000, 3]})["result"] == [8]


def test_what_jobs_on_threads_do_to_their_variables_is_no_change_of_code(run):
    calls = []

    def counted(a):
        calls.append(a)
        return a

    assert [run(counted, {"a": [1, 2]}).folder.name for _ in range(3)] == ["1"] * 3
    assert len(calls) == 2
    calls.append("by the caller")
    assert run(counted, {"a": [1, 2]}).folder.name == "2"


def test_a_repeated_job_is_not_dropped_in_silence(run):
    with pytest.warns(sl.SpikeloomWarning, match="repeats a job"):
        assert len(run(product, {"a": [1, 2, 1]})) == 2


def test_values_on_the_command_line_keep_their_kind():
    values = _grid(["x=+2,.5,007,2024_01,True,a"])["x"]
    assert repr(values) == "[2, 0.5, '007', '2024_01', True, 'a']"


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.text('x=,[]{}"+-_.e01 ²', max_size=12))
def test_any_grid_on_the_command_line_is_read_or_refused(text):
    try:
        grid = _grid([f"x={text}"])
    except sl.InputError:
        assert not text.strip()
    else:
        assert repr(decoded(encoded(grid))) == repr(grid)
