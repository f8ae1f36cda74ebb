"""Stored plans and records with a field of the wrong kind give a message, and no traceback."""

import json
import shutil
from contextlib import suppress
from pathlib import Path

import spikeloom as sl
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
