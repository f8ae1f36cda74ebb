"""Sweeps as users start and stop them: in processes of their own, on each executor."""

import json
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from spikeloom_cluster import runs

EXAMPLE = Path(__file__).parents[3] / "examples/sparse_coding_sweep.py"
STUDY = """
import functools, sys, time
from concurrent.futures import ThreadPoolExecutor
from spikeloom_cluster import emit, sweep

@functools.cache
def pause():
    return 0.02

def trial(size, depth, seed):
    time.sleep(pause())
    if depth:
        emit(depth=depth - 1)
    return {"value": size * seed + depth}

def enough(rows):
    if len(rows) < 24:
        emit(seed=max(row["seed"] for row in rows) + 1)
    return sum(row["value"] for row in rows)

executor = ThreadPoolExecutor(2) if sys.argv[2] == "threads" else sys.argv[2]
grid = {"size": [1, 2, 3], "depth": 2}
table = sweep(trial, grid, seeds=2, reduce=enough, folder=sys.argv[1], executor=executor, workers=2)
print(table.csv(), table.reduced.csv())
"""


def test_a_sweep_killed_at_random_moments_gives_the_unbroken_table(python, tmp_path):
    unbroken = python(STUDY, "unbroken", "threads")
    journal, chance = tmp_path / "broken/1/results.log", random.Random(0)
    for lines, executor, ending, status in [
        (3, "threads", signal.SIGKILL, "killed"),
        (15, "threads", signal.SIGINT, "interrupted"),
        (30, "processes", signal.SIGKILL, "killed"),
    ]:
        command = [sys.executable, "-c", STUDY, "broken", executor]
        with subprocess.Popen(
            command,
            cwd=tmp_path,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as job:
            while not (journal.exists() and journal.read_bytes().count(b"\n") >= lines):
                assert job.poll() is None, job.stderr.read()
                time.sleep(0.005)
            time.sleep(chance.uniform(0, 0.03))
            job.send_signal(ending)
            job.communicate(timeout=60)  # The pipes close only once the workers have gone too.
        assert [each.status for each in runs(tmp_path / "broken")] == [status]
    assert python(STUDY, "broken", "threads") == unbroken
    jobs = [json.loads(line[9:])["job"] for line in journal.read_text().splitlines()]
    assert len(jobs) == len(set(jobs)) == 3 * (24 + 7)


def test_the_sparse_coding_sweep_gives_one_table_on_all_three_executors(ranks, tmp_path):
    small = [EXAMPLE, "--samples", "16", "--workers", "1", "--tolerance", "1"]
    tables = [ranks(2, *small, "--executor", "mpi", "--folder", "mpi").stdout]
    for executor in ("processes", "dask"):
        command = [sys.executable, *small, "--executor", executor, "--folder", executor]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stderr
        tables.append(done.stdout)
    assert tables[0] == tables[1] == tables[2]
    assert "sslca" in tables[0]
    kept = [runs(tmp_path / each)[0].table() for each in ("mpi", "processes", "dask")]
    assert kept[0]["nrmse"] == kept[1]["nrmse"] == kept[2]["nrmse"]


@pytest.mark.parametrize("launcher", [[], ["-m", "mpi4py.futures"]])
def test_the_command_runs_on_ranks_and_prints_once(ranks, tmp_path, launcher):
    (tmp_path / "study.py").write_text("def inverse(a):\n    return 1 / a\n")
    command = ["sweep", "study.py:inverse", "--grid", "a=2,0,4", "--executor", "mpi"]
    done = ranks(2, *launcher, "-m", "spikeloom", *command, check=False)
    assert (done.returncode, done.stdout) == (1, "a,result\n2,0.5\n4,0.25\n")
    assert done.stderr.count("a=0: ZeroDivisionError") == 1


def test_workers_do_not_hear_ctrl_c_while_they_start(python, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import signal, sys\n"
        "if any('popen_loky' in word for word in sys.orig_argv):\n"
        "    open('started', 'w').close(), signal.raise_signal(signal.SIGINT)\n"
    )
    script = (
        "import os\nfrom spikeloom_cluster import sweep\n"
        "os.environ['PYTHONPATH'] = os.pathsep.join(['.', os.environ.get('PYTHONPATH', '')])\n"
        "print(sweep(lambda a: -a, {'a': [1, 2]}, workers=1)['result'])"
    )
    assert python(script) == "[-1, -2]\n"
    assert (tmp_path / "started").exists()
