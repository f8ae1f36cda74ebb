"""The target `mpi`, on real ranks."""

import sys
from pathlib import Path

import numpy as np
import pytest

import spikeloom as sl
from tests.kernels.equations import mixed_circuit

ON_RANKS = Path(__file__).with_name("on_ranks.py")
RUN = ("-m", "spikeloom", "run", "net.loom", "--target", "mpi", "--seed", 3)


@pytest.fixture
def network(tmp_path):
    circuit, spikes = mixed_circuit(7, size=200, longest=40)
    sl.save(circuit, tmp_path / "net.loom")
    np.savetxt(tmp_path / "in.csv", np.transpose(spikes), "%d", ",")


@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_scripts_get_the_bits_of_reference(ranks, count):
    checks = "mixed_circuits", "order_of_sums", "partition", "empty_ticks", "tiny_circuits"
    ranks(count, ON_RANKS, *checks, "programs", "errors_reach_every_rank")


def test_ranks_that_part_ways_do_not_wait_for_each_other(ranks):
    ranks(2, ON_RANKS, "ranks_that_disagree", "within_threads_jobs_and_pipelines")


def test_models_and_rules_in_numpy_get_the_bits_of_reference(ranks):
    ranks(3, ON_RANKS, "steps_in_numpy")


def test_rank_0_alone_prints_and_writes_in_every_command(ranks, network, tmp_path):
    (tmp_path / "roads.csv").write_text("a,b,2\nb,c,3\n")
    (tmp_path / "book.txt").write_text("The cat sat on the mat. The dog ran to the park. " * 9)
    (tmp_path / "lines.txt").write_text("the {cat,cot} sat\nthe {dig,dog} ran\n")
    script = """
import os, sys, spikeloom as sl
from spikeloom.cli._main import main
from spikeloom_cluster import rank
os.mkdir(str(rank())), os.chdir(str(rank()))
sys.stdout = sys.stderr = open(os.devnull, "w")
main(["learn", "../book.txt", "--output", f"../known{rank()}"])
for name, plugin in list(sl.installed().plugins.items()):  # Other targets only take time.
    if set(plugin.supplies.get("targets", ())) - {"mpi", "reference"}:
        sl.installed().unregister(name)
for words in (
    "demo",
    "compare ../net.loom --ticks 5 --plot targets.svg",
    "view ../net.loom --ticks 5 --target mpi",
    "paths ../roads.csv --source a --target mpi",
    f"complete ../lines.txt --knowledge ../known{rank()} --target mpi --threads 2 --plot words.svg",
):
    sys.stdout = sys.stderr = open(f"../said{rank()}", "a", buffering=1)
    assert main(words.split()) == 0
"""
    ranks(2, script=script, timeout=300)
    assert (tmp_path / "said1").read_text() == ""
    said = (tmp_path / "said0").read_text()
    assert all(text in said for text in ("mpi: equals", "c,5", "the cat sat\nthe dog ran"))
    assert [len(list((tmp_path / rank).iterdir())) for rank in "01"] == [4, 0]


def test_a_sweep_that_every_rank_would_repeat_is_refused(ranks):
    done = ranks(2, "-m", "spikeloom", "sweep", "builtins:dict", check=False)
    assert (done.returncode, done.stderr.count("Add --executor mpi")) == (2, 1)


@pytest.mark.parametrize("count", [1, 3])
def test_it_conforms(ranks, count):
    ranks(count, ON_RANKS, "conformance")


def test_a_run_resumed_on_other_numbers_of_ranks_prints_the_unbroken_runs_bytes(
    ranks, network, command, tmp_path
):
    whole = "run", "net.loom", "--seed", 3, "--spikes", "in.csv", "--ticks", 200
    expected = command(*whole, "--learned", "expected.loom")[1]
    stages = [
        (4, 25, "--spikes", "in.csv"),
        (1, 50, "--resume", "state"),
        (3, 60, "--resume", "state"),
        (2, 65, "--resume", "state", "--learned", "learned.loom"),
    ]
    header = printed = "tick,neuron\n"
    for count, *more in stages:
        done = ranks(count, *RUN, "--snapshot", "state", "--ticks", *more)
        printed += done.stdout.removeprefix(header)
        assert done.stderr.count("Counted on mpi") == done.stderr.count(f", {count} rank") == 1
    assert printed == expected
    learned, wanted = (sl.load(tmp_path / f"{name}.loom") for name in ("learned", "expected"))
    assert learned.synapses.weight.tobytes() == wanted.synapses.weight.tobytes()


def test_the_first_snapshot_format_still_opens(ranks, network, command):
    stored = Path(__file__).with_name("data")
    run = "run", stored / "small-v1.loom", "--ticks"
    done = ranks(
        3, "-m", "spikeloom", *run, 40, "--target", "mpi", "--resume", stored / "mpi-v1.snap"
    )
    later = [row for row in command(*run, 70)[1].split()[1:] if int(row.split(",")[0]) >= 30]
    assert done.stdout.split()[1:] == later != []


def test_without_mpiexec_it_is_one_rank(program, python, network, command):
    program("mpiexec.gforker")
    script = "import sys; from spikeloom.cli._main import main; sys.exit(main(sys.argv[1:]))"
    printed = python(script, *RUN[2:], "--ticks", 50, UCX_TLS="self,sm")
    assert printed == command("run", "net.loom", "--seed", 3, "--ticks", 50)[1]


def test_missing_mpi_is_named_with_the_way_to_install_it(network, command, monkeypatch):
    from spikeloom_cluster import _mpi

    monkeypatch.setitem(sys.modules, "mpi4py", None)
    monkeypatch.setattr(_mpi, "load", _mpi.load.__wrapped__)
    status, _, message = command(*RUN[2:], "--ticks", 5)
    assert status == 2
    assert "pip install mpi4py" in message


@pytest.mark.measures_memory
def test_a_rank_reads_and_holds_only_its_share(ranks, tmp_path):
    rng, circuit = np.random.default_rng(0), sl.Circuit()
    circuit.add("lif", 4000)
    circuit.connect(*rng.integers(4000, size=(2, 6_000_000)), rng.random(6_000_000))
    sl.save(circuit, tmp_path / "net.loom")
    script = """
import tracemalloc, pymetis, scipy.sparse, spikeloom as sl
sl.compile(sl.Circuit(), "mpi")
tracemalloc.start()
machine = sl.compile(sl.load("net.loom", lazy=True), "mpi")
peak = tracemalloc.get_traced_memory()[1]
held = machine.cost.resources["synapse_bytes_on_the_fullest_rank"]
print(f"{peak} {held}\\n", end="")  # One write, so that the ranks' lines stay apart.
"""
    alone, shared = (
        np.loadtxt(ranks(n, script=script).stdout.splitlines(), ndmin=2) for n in (1, 4)
    )
    assert (shared.max(axis=0) < 0.33 * alone[0]).all()


def test_a_mistake_on_every_rank_is_reported_once(ranks):
    done = ranks(3, *RUN, "--ticks", 5, check=False)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.count("error: Cannot read net.loom") == 1
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("raise KeyError('lost')", "lost"),
        ("sys.exit(0)", "A rank has ended"),
        ("sys.exit(main(['run', 'absent.loom', '--ticks', '1', '--target', 'mpi']))", "absent"),
        ("machine.run(10**9, record=False, progress=lambda tick: tick / 0)", "by zero"),
        ("machine.run(10**9, record=False, progress=lambda _: signal.raise_signal(2))", "interrup"),
    ],
)
def test_a_fault_on_one_rank_ends_the_job(ranks, network, fault, message):
    script = f"""
import signal, sys, spikeloom as sl
from mpi4py import MPI
from spikeloom.cli._main import main
signal.signal(2, signal.default_int_handler)
machine = sl.compile(sl.load("net.loom").frozen(), "mpi")
if MPI.COMM_WORLD.rank == 1:
    {fault}
machine.run(10**9, record=False)
"""
    done = ranks(2, script=script, check=False, timeout=60)
    assert done.returncode
    assert message in done.stderr
