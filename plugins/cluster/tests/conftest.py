"""Runs scripts and commands on several ranks."""

import os
import subprocess
import sys

import pytest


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
        # Now and then a job that fails ends with the status of a broken pipe instead of its own.
        for _ in range(3):
            with subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                text=True,
                errors="replace",  # The launcher may add stray bytes when a rank fails.
                cwd=tmp_path,
                env={**os.environ, "UCX_TLS": "self,sm", **environment},
            ) as job:
                try:
                    output, errors = job.communicate(timeout=timeout)
                except BaseException:
                    job.terminate()  # The launcher passes this on to the ranks.
                    raise
            if check or job.returncode != 141:
                break
        assert not check or job.returncode == 0, errors
        return subprocess.CompletedProcess(command, job.returncode, output, errors)

    return run
