"""Plans, records, tables and arguments of the wrong kind give a message, and no traceback."""

import json
import shutil
import zlib
from contextlib import suppress
from pathlib import Path

import pytest

import spikeloom as sl
import spikeloom_cluster as cluster
from spikeloom_cluster import Plan

DATA = Path(__file__).with_name("data")
WRONG = None, "x", -1, 0, [], {}, [[]], {"$": ["array"]}, 1e308


def mutants(value):
    yield from WRONG
    if isinstance(value, dict):
        for name, part in value.items():
            yield from (value | {name: each} for each in mutants(part))
    elif isinstance(value, list) and value:
        yield from ([each, *value[1:]] for each in mutants(value[0]))


def test_a_damaged_record_is_shown_or_refused(command, tmp_path):
    shutil.copytree(DATA / "runs-v1", tmp_path / "runs")
    path, statuses = tmp_path / "runs/1/run.json", set()
    for mutant in mutants(json.loads(path.read_text())):
        path.write_text(json.dumps(mutant))
        statuses |= {command("runs", 1)[0], command("runs", 1, 1)[0]}
    assert statuses == {0, 2}


def test_a_damaged_plan_is_read_or_refused(tmp_path):
    path, shown = tmp_path / "plan.json", []
    texts = list(map(json.dumps, mutants(json.loads((DATA / "plan-v1.json").read_text()))))
    for text in texts:
        path.write_text(text)
        with suppress(sl.FileError):
            shown.append(str(Plan.load(path)))
    assert 0 < len(shown) < len(texts) / 2


def test_a_wrong_outcome_with_a_right_checksum_counts_as_damaged(command, tmp_path):
    shutil.copytree(DATA / "runs-v1", tmp_path / "runs")
    path, warned = tmp_path / "runs/1/results.log", set()
    for mutant in mutants(json.loads(path.read_text().splitlines()[0][9:])):
        text = json.dumps(mutant).encode()
        path.write_bytes(b"%08x %s\n" % (zlib.crc32(text), text))
        status, _, errors = command("runs", 1, "--table")
        assert status == 0
        warned.add("damaged" in errors)
    assert warned == {False, True}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["a,1e300,1"], "at most 1e+30"),
        (["a,1,1e-308"], "past the limit of 20,000"),
        ([f"s{at},1,1" for at in range(1001)], "1,001 stages"),
        (["a" * 100 + ",1,1"] * 90_000, "limit of 8 MiB"),
    ],
    ids=["rate", "instances", "stages", "bytes"],
)
def test_tables_past_a_limit_are_refused(command, tmp_path, rows, message):
    (tmp_path / "stages.csv").write_text("\n".join(["stage,rate,threads", *rows]))
    (tmp_path / "servers.csv").write_text("name,threads\nash,64\n")
    status, _, errors = command("map", "stages.csv", "servers.csv")
    assert (status, errors.count("\n")) == (2, 1)
    assert message in errors


@pytest.mark.parametrize(
    "call",
    [
        lambda: Plan.load(None),
        lambda: Plan.load(DATA / "plan-v1.json").save(3),
        lambda: Plan.load(DATA / "plan-v1.json").plot(3),
        lambda: cluster.Instance("cut", accelerators=1),
        lambda: cluster.read_servers([]),
        lambda: cluster.write_configurations("stages.csv", []),
        lambda: cluster.runs(1),
        lambda: cluster.compare_runs(1, 2),
    ],
)
def test_arguments_of_the_wrong_type_are_named(call):
    with pytest.raises(sl.InputError):
        call()


def test_results_print_briefly_and_names_stay_text():
    table = cluster.Table({f"<b>{k}": n for k in range(100)} for n in range(1000))
    assert repr(table).endswith("... and 960 more rows\n... and 80 more columns")
    pipeline = cluster.Pipeline(cluster.Stage(abs, name="<b>"))
    list(stream := pipeline.stream([1]))
    assert repr(stream.report).startswith("<Report: 1 item in ")
    for each in (table, pipeline.plan(), stream.report):
        assert "&lt;b&gt;" in each._repr_html_()


def test_a_column_of_remarks_is_no_kind(tmp_path):
    (path := tmp_path / "stages.csv").write_text("stage,rate,threads,Notes\ncut,9,2,checked\n")
    assert cluster.read_configurations(path) == [cluster.Configuration("cut", 9, threads=2)]


def test_a_misspelt_kind_is_not_passed_over_in_silence(command, tmp_path):
    (tmp_path / "stages.csv").write_text("stage,rate,kind\ncut,1,XEON\ncut,9,xoen\n")
    (tmp_path / "servers.csv").write_text("name,threads,kind\nash,1,xeon\n")
    status, _, errors = command("map", "stages.csv", "servers.csv", "--method", "minimum")
    assert (status, "No server is of the kind 'xoen'," in errors) == (0, True)
