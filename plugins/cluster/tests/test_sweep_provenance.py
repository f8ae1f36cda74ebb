"""What a run records, what a restart notices, and the commands."""

import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import spikeloom as sl
from spikeloom_cluster import runs, sweep

STUDY = """
import numpy as np
import helpers_of_study

SCALE = {"by": 2, "tags": {"x", "y"}, "weights": np.ones(3)}

class Model:
    def answer(self, a):
        return a * SCALE["by"]

def trial(a, seed=0, shift=0):
    return helpers_of_study.rounded(Model().answer(a)) + shift

WORKERS = 1
"""


@pytest.fixture
def study(tmp_path, monkeypatch):
    """Writes the study with one edit, and sweeps it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def run(old="", new="", grid=(1, 2), **options):
        Path("helpers_of_study.py").write_text(
            "def rounded(x): return round(x)\n".replace(old, new)
        )
        Path("study.py").write_text(source := STUDY.replace(old, new))
        exec(compile(source, tmp_path / "study.py", "exec"), names := {"__name__": "__main__"})
        with ThreadPoolExecutor(1) as executor:
            return sweep(names["trial"], {"a": grid}, executor=executor, **options)

    yield run
    sys.modules.pop("helpers_of_study", None)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("+ shift", "- shift", "the function"),
        ("shift=0", "shift=1", "the function"),
        ('"by": 2', '"by": 3', "SCALE"),
        ("np.ones", "np.zeros", "SCALE"),
        ("a * SCALE", "a + SCALE", "Model"),
        ("round(x)", "int(x)", "the module helpers_of_study"),
    ],
)
def test_changed_code_is_noticed(study, capsys, old, new, named):
    study()
    assert study(old, new).folder.name == "2"
    assert f"Since run 1, the code ({named}) changed" in capsys.readouterr().err


@pytest.mark.parametrize(("old", "new"), [("class", "# Note.\n\nclass"), ("WORKERS = 1", "W = 8")])
def test_an_edit_that_cannot_change_results_keeps_them(study, old, new):
    study()
    assert study(old, new).usage.jobs == 0


def test_a_web_of_objects_is_walked_once(tmp_path):
    web = [[] for _ in range(30)]
    for each in web:
        each += web
    with ThreadPoolExecutor(1) as executor:
        tables = [sweep(lambda: len(web), executor=executor, folder=tmp_path) for _ in range(2)]
    assert [each.usage.jobs for each in tables] == [1, 0]


def test_an_unfinished_run_takes_changes_only_when_asked(study):
    with pytest.warns(sl.SpikeloomWarning, match="failed"):
        study(grid=[1, "x"])
    with pytest.warns(sl.SpikeloomWarning, match="the parameter a changed.*resume=1"):
        assert study().usage.jobs == 2
    with pytest.raises(sl.InputError, match="Since run 1, the parameter a and the seeds changed"):
        study(seeds=2, resume=1)
    table = study(resume=1, allow_changes=True)
    assert (table.folder.name, table.usage.jobs, table["result"]) == ("1", 1, [2, 4])


def test_a_finished_run_is_repeated_for_a_new_message_or_on_request(study):
    calls = [{"message": "one"}, {"message": "one"}, {}, {"message": "two"}, {"resume": False}]
    assert [study(**each).folder.name for each in calls] == list("11123")
    assert len(runs()[0]._starts) == 1


def test_a_restart_with_other_packages_warns(study):
    record = study().folder / "run.json"
    record.write_text(record.read_text().replace(f'"numpy": "{np.__version__}"', '"numpy": "0.1"'))
    with pytest.warns(sl.SpikeloomWarning, match="numpy 0.1 to"):
        study()


def test_the_commit_and_the_changes_are_kept_and_the_repository_is_untouched(study, program):
    def git(*arguments):
        identity = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
        return subprocess.check_output([program("git"), *identity, *arguments], text=True)

    def repository():
        return {
            p: (p.stat().st_mtime_ns, p.read_bytes())
            for p in Path(".git").rglob("*")
            if p.is_file()
        }

    git("init", "-q")
    study()
    assert runs()[0].commit is None
    git("add", ".")
    git("commit", "-qm", "Start")
    Path("new file.bin").write_bytes(b"\0\1")
    Path(".env").write_text("hidden")
    before = repository()
    patch = study('"by": 2', '"by": 3', seeds=[7], message="three").folder / "start-1.patch"
    assert repository() == before
    assert git("status", "--short") == ' M study.py\n?? .env\n?? "new file.bin"\n'

    record = runs()[1]
    assert (record.message, record.parameters, record.seeds) == ("three", {"a": [1, 2]}, [7])
    assert (record.commit, record.packages["numpy"]) == (
        git("rev-parse", "HEAD").strip(),
        np.__version__,
    )
    git("clone", "-q", ".", "copy")
    git("-C", "copy", "apply", patch)
    assert Path("copy/study.py").read_text() == Path("study.py").read_text()
    assert Path("copy/new file.bin").read_bytes() == b"\0\1"
    assert not Path("copy/.env").exists()


def test_the_command_lists_shows_and_compares_runs(study, command):
    study(message="first\x1b[2J\ntry")
    study('"by": 2', '"by": 3', grid=[0, 2], message="second")
    listing = command("runs")[1].splitlines()
    assert [line.split()[3:] for line in listing[1:]] == [
        ["trial", "done", "-", "first", "[2J", "try"],
        ["trial", "done", "-", "second"],
    ]
    assert "2 done, 0 failed" in command("runs", 1)[1]
    assert command("runs", 2, "--table")[1] == "a,result\n0,0\n2,6\n"
    compared = command("runs", 1, 2)[1]
    assert "Changed: the parameter a and the code (SCALE)." in compared
    assert "0 the same, 1 different, 1 only in run 1, 1 only in run 2" in compared
    assert "a=2: result 4 -> 6" in compared
    assert '+SCALE = {"by": 3' in compared


def test_the_command_sweeps_a_file_and_reduces(command, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("s.py").write_text(
        "def f(a, b, seed): return repr(a)\ndef g(rows): return rows[0]['result']\n"
    )
    grid = ["--grid", "a=.5,x,True,007", "b=[1,2]", "--seeds", 2, "--workers", 1]
    status, output, errors = command("sweep", "s.py:f", *grid, "--reduce", "g", "--by", "a")
    assert (status, output) == (0, "a,result\n0.5,0.5\nx,'x'\nTrue,True\n007,'007'\n")
    assert "Run 1: 8 jobs done" in errors


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sweep", "s.py"], "FILE.py:NAME"),
        (["sweep", "absent.py:f"], "absent.py does not exist"),
        (["sweep", "s.py:f"], "s.py, line 2 cannot be loaded: ZeroDivisionError"),
        (["sweep", "math:sqr"], "Did you mean 'sqrt'"),
        (["sweep", "math:sqrt", "--grid", "a"], "NAME=A,B"),
        (["runs"], "no folder runs"),
        (["runs", 1, 2, 3], "two to compare"),
    ],
)
def test_mistakes_on_the_command_line_are_named(command, monkeypatch, arguments, message):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("s.py").write_text("\n1 / 0\n")
    status, _, errors = command(*arguments)
    assert status == 2
    assert message in errors


def test_a_run_of_version_1_is_read_and_others_are_refused(tmp_path):
    folder = shutil.copytree(Path(__file__).parent / "data/runs-v1", tmp_path / "runs")
    table = runs(folder)[0].table()
    assert [each.tolist() for each in table["ramp"]] == [[0], [0, 1]]
    assert table.failures[0].parameters == {"size": -1}
    record = folder / "1/run.json"
    fields = json.loads(record.read_text())
    for change, message in [({"version": 2}, "Upgrade"), ({"starts": []}, "damaged")]:
        record.write_text(json.dumps(fields | change))
        with pytest.warns(sl.SpikeloomWarning, match=message):
            assert runs(folder) == []
