"""Fixtures for the tests of the core and of all plugins."""

import os
import shutil
import signal
import subprocess
import sys
from collections import Counter
from pathlib import Path

import hypothesis
import pytest

from spikeloom import hookimpl, installed
from spikeloom.cli._main import main
from spikeloom.kernels import simd_levels

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")
# A shell's background jobs ignore Ctrl-C, and so would the programs that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)
collect_ignore = ["plugins/cluster/tests/on_ranks.py"]  # A program for mpiexec, which starts MPI.


def pytest_terminal_summary(terminalreporter):
    """Says once for each reason how many tests were skipped."""
    reasons = Counter(each.longrepr[2] for each in terminalreporter.stats.get("skipped", []))
    for reason, count in reasons.most_common():
        terminalreporter.write_line(f"{reason} ({count} of the tests)")


@pytest.fixture(scope="session")
def data():
    """The folder of outside data with known answers."""
    folder = Path(os.environ.get("SPIKELOOM_DATA", Path(__file__).parent.parent / "shared/data"))
    if not folder.is_dir():
        _missing(f"there is no outside data in {folder}; set SPIKELOOM_DATA")
    return folder


@pytest.fixture(scope="session")
def program():
    """Finds a program that some tests need, as in `program("ngspice")`."""

    def find(name):
        if not (path := shutil.which(name)):
            _missing(f"{name} is not installed")
        return path

    return find


def _missing(reason):
    (pytest.fail if os.environ.get("SPIKELOOM_SKIP_NOTHING") else pytest.skip)(reason)


@pytest.fixture(autouse=True)
def _examples_write_to_a_temporary_folder(request):
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))


@pytest.fixture(params=simd_levels())
def each_simd_level(request, monkeypatch):
    monkeypatch.setenv("SPIKELOOM_SIMD", request.param)


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs `spikeloom ARGUMENTS` in a temporary folder; gives the status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        return main([str(argument) for argument in arguments]), *capsys.readouterr()

    return run


@pytest.fixture
def python(tmp_path):
    """Runs a script in a fresh interpreter, requires success, and gives its stdout."""

    def run(script, *arguments, **environment):
        done = subprocess.run(
            [sys.executable, "-c", script, *map(str, arguments)],
            capture_output=True,
            text=True,
            cwd=tmp_path,
            env={**os.environ, **environment},
            timeout=300,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.fixture
def ranks(program, tmp_path):
    """Runs Python on `count` ranks in `tmp_path`, and gives the finished process.

    `ranks(2, script="print(1)")` runs a script, and `ranks(2, "-m", "spikeloom", "demo")` a
    command. It must succeed unless `check=False`. A job that hangs is killed, and fails the test.
    """
    launcher = program("mpiexec.gforker")  # Unlike mpiexec, it listens on no network port.

    def run(count, *arguments, script=None, check=True, timeout=120, **environment):
        if script is not None:
            (tmp_path / "script.py").write_text(script)
            arguments = ("script.py", *arguments)
        command = [launcher, "-n", str(count), sys.executable, *map(str, arguments)]
        with subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            cwd=tmp_path,
            env={**os.environ, "UCX_TLS": "self,sm", **environment},
        ) as job:
            try:
                output, errors = job.communicate(timeout=timeout)
            except BaseException:
                job.terminate()  # The launcher passes this on to the ranks.
                raise
        assert not check or job.returncode == 0, errors
        return subprocess.CompletedProcess(command, job.returncode, output, errors)

    return run


@pytest.fixture
def register():
    """Registers hooks for one test, as in `register(targets=[Mine])`."""

    def add(**supplies):
        hooks = {f"spikeloom_{kind}": hookimpl(_giving(items)) for kind, items in supplies.items()}
        installed().register(type("Plugin", (), hooks), "under-test")

    yield add
    installed().unregister("under-test")


def _giving(items):
    return lambda: items
