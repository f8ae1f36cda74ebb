"""Starting MPI, and ending a job that has gone wrong."""

import pytest

START = "import sys, time, spikeloom as sl\nfrom spikeloom_cluster import _mpi\n"


def test_without_a_launcher_there_is_one_rank_and_mpi_is_not_loaded(python):
    script = START + "print(_mpi.rank(), _mpi.size(), 'mpi4py' in sys.modules)"
    assert python(script) == "0 1 False\n"


@pytest.mark.parametrize(
    ("fault", "environment", "named"),
    [
        ("sys.modules['mpi4py'] = None", {}, "mpi4py cannot"),
        ("", {"MPI4PY_LIBMPI": "absent/libmpi.so"}, "an MPI library cannot"),
    ],
)
def test_missing_mpi_is_named_with_how_to_install_it(python, fault, environment, named):
    script = f"{START}{fault}\ntry: _mpi.load()\nexcept sl.UnsupportedError as e: print(e)"
    message = python(script, **environment)
    assert named in message
    assert "pip install mpi4py mpich" in message


def test_a_mistake_on_all_ranks_is_printed_once(ranks):
    script = START + "_mpi.join()\nwith _mpi.ending_job_on_error(): raise sl.InputError('No.')"
    done = ranks(2, script=script, check=False)
    assert (done.returncode, done.stderr) == (2, "error: No.\n")


@pytest.mark.parametrize(
    ("ending", "message"), [("1 / 0", "ZeroDivisionError"), ("sys.exit(3)", "A rank has ended")]
)
def test_a_rank_that_ends_early_leaves_none_waiting(ranks, ending, message):
    script = f"{START}_mpi.join()\nif _mpi.rank(): {ending}\n"
    done = ranks(2, script=script + "with _mpi.ending_job_on_error(): _mpi.join()", check=False)
    assert done.returncode
    assert message in done.stderr


def test_a_rank_that_fails_before_mpi_has_started_leaves_none_waiting(ranks):
    done = ranks(2, script=START + "_mpi.rank() or 1 / 0\n_mpi.join()", check=False, timeout=60)
    assert done.returncode == 1
    assert "ZeroDivisionError" in done.stderr


@pytest.mark.parametrize("first", ["", "_mpi.load()"])
def test_a_call_on_rank_0_alone_ends_the_job(ranks, first):
    script = f"{START}{first}\nif _mpi.rank() == 0: sl.compile(sl.Circuit(), 'mpi')"
    done = ranks(2, script=script, check=False, timeout=60)
    assert done.returncode == 2
    assert "A rank has ended" in done.stderr


def test_ranks_that_only_ask_their_number_end_as_usual(ranks):
    done = ranks(2, script=START + "print(_mpi.rank(), end='')", timeout=60)
    assert (sorted(done.stdout), done.stderr) == (["0", "1"], "")


def test_a_waiting_rank_sleeps(ranks):
    script = START + (
        "_mpi.join()\nif _mpi.rank(): time.sleep(1)\nstart = time.process_time()\n_mpi.join()\n"
        "if not _mpi.rank(): print(time.process_time() - start)"
    )
    assert float(ranks(2, script=script).stdout) < 0.25


def test_text_that_the_launcher_cannot_pass_on_is_escaped_and_nothing_is_lost(ranks):
    script = START + (
        "_mpi.rank()\nfor stream in sys.stdout, sys.stderr:\n"
        "    print('5 \\xb5s \\u201c', file=stream, flush=True)\n"
        "    time.sleep(0.2)\n    print('more', file=stream)"
    )
    done = ranks(1, script=script)
    assert done.stdout == "5 \\xb5s \\u201c\nmore\n"
    assert done.stderr.endswith("5 us \\u201c\nmore\n")
    assert done.stderr.count("Use mpiexec to keep them") == 1


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [("run --target mpi", 2, "error: "), ("rnu", 2, "error: "), ("run --help", 0, "usage: ")],
)
def test_usage_is_printed_once(ranks, words, status, said):
    done = ranks(2, "-m", "spikeloom", *words.split(), check=False)
    assert (done.returncode, (done.stdout + done.stderr).count(said)) == (status, 1)
