import subprocess
import sys

import numpy as np
import pytest

import spikeloom as sl
from spikeloom_sim_reference import Reference


@pytest.fixture(autouse=True)
def files(tmp_path):
    circuit = sl.Circuit()
    ids = circuit.add("lif", 3, threshold=0.5)
    circuit.connect(ids[:-1], ids[1:], delay=[2, 3])
    sl.save(circuit, tmp_path / "net.loom")
    (tmp_path / "in.csv").write_text("Neuron;Tick\n0;1\n")


class Rounding(Reference):
    name = "rounding"

    def __init__(self, bits=16):
        self.bits = bits

    def check(self, circuit):
        return sl.Fit("approximate" if self.bits > 4 else "unsupported", [f"{self.bits!r} bits."])


def test_run_prints_spikes_and_puts_the_cost_on_stderr(command, tmp_path):
    status, out, err = command(
        "run", "net.loom", "--ticks", 9, "--spikes", "in.csv", "--plot", "r.svg"
    )
    assert (status, out) == (0, "tick,neuron\n1,0\n3,1\n6,2\n")
    assert err.startswith("3 neurons, 2 synapses, 3 spikes")
    assert "<svg" in (tmp_path / "r.svg").read_text()


def test_check_gives_the_verdict_and_takes_options(command, register):
    register(targets=[Rounding])
    assert command("check", "net.loom") == (0, "exact\n", "")
    with_bits = ("check", "net.loom", "--target", "rounding", "--option")
    assert command(*with_bits, "bits=8") == (0, "approximate\n- 8 bits.\n", "")
    assert command(*with_bits, "bits=2")[:2] == (1, "unsupported\n- 2 bits.\n")
    assert "Did you mean 'bits'" in command(*with_bits, "bit=2")[2]


def test_approximate_run_warns_once(command, register):
    register(targets=[Rounding])
    err = command("run", "net.loom", "--ticks", 3, "--target", "rounding")[2]
    assert err.count("warning: rounding is approximate here. 16 bits.") == 1


def test_compile_writes_files_that_run_again(command, tmp_path):
    arguments = ("--ticks", 9, "--spikes")
    status, out, _ = command(
        "compile", "net.loom", "--target", "reference", "--output", "out", *arguments, "in.csv"
    )
    assert (status, len(out.splitlines())) == (0, 3)
    again = command("run", "out/circuit.loom", *arguments, "out/input.csv")[1]
    assert again == (tmp_path / "out/spikes.csv").read_text() == "tick,neuron\n1,0\n3,1\n6,2\n"


def test_compile_with_input_alone_runs_on_past_it(command, tmp_path):
    assert command("compile", "net.loom", "--output", "out", "--spikes", "in.csv")[0] == 0
    assert (tmp_path / "out/spikes.csv").read_text() == "tick,neuron\n1,0\n3,1\n6,2\n"


def test_plugins_lists_what_is_installed_and_the_instruction_set(command, monkeypatch):
    monkeypatch.setenv("SPIKELOOM_SIMD", "baseline")
    out = command("plugins")[1]
    for text in ("spikeloom-sim-reference", "reference (baseline in use", "ShortestPaths", "paths"):
        assert text in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("rnu", "Did you mean 'run'"),
        ("run net.loom", "--ticks"),
        ("run net.loom --ticks x", "invalid int"),
        ("run net.loom --ticks -1", "at least 0"),
        ("run none.loom --ticks 1", "Cannot read none.loom"),
        ("run . --ticks 1", "Cannot read ."),
        ("run in.csv --ticks 1", "in.csv is not a circuit file"),
        ("run net.loom --ticks 1 --spikes net.loom", "net.loom"),
        ("run net.loom --ticks 1 --target refrence", "Did you mean 'reference'"),
        ("run net.loom --ticks 1 --option bits", "NAME=VALUE"),
        ("compile net.loom --output in.csv", "Cannot export to in.csv"),
    ],
)
def test_a_mistake_is_one_line_and_status_2(command, arguments, message):
    status, out, err = command(*arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.parametrize("name", list(sl.installed().commands))
def test_every_help_has_an_example(command, capsys, name):
    with pytest.raises(SystemExit):
        command(name, "--help")
    assert f"example:\n  spikeloom {name}" in capsys.readouterr().out


def test_closed_pipe_gives_no_traceback(tmp_path):
    circuit = sl.Circuit()
    circuit.add("lif", 1000, bias=2)
    sl.save(circuit, tmp_path / "busy.loom")
    arguments = [sys.executable, "-m", "spikeloom", "run", tmp_path / "busy.loom", "--ticks", "500"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"tick,neuron\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_long_work_shows_progress(capsys, monkeypatch):
    from spikeloom.cli import _progress

    monkeypatch.setattr(_progress, "_QUIET_SECONDS", 0)
    circuit = sl.Circuit()
    circuit.add("lif", 5000, bias=0.001)
    with _progress.progress_line("tick", 30_000) as progress:
        sl.simulate(circuit, 30_000, progress=progress)
    assert " of 30,000 (" in capsys.readouterr().err


def test_raster_draws_every_spike_and_shows_names_as_text(tmp_path):
    circuit = sl.Circuit()
    circuit.add("lif", 2, bias=[0.6, 0.4], brick=r"$\nonsense$")
    run = sl.simulate(circuit, 6)
    (axes,) = sl.plot_raster(run, tmp_path / "raster.png", circuit=circuit).axes
    drawn = np.concatenate([line.get_xydata() for line in axes.lines])
    assert drawn.tolist() == [[1, 0], [2, 1], [3, 0], [5, 0], [5, 1]]
    assert [text.get_text() for text in axes.texts] == [r"$\nonsense$"]


def test_run_resumes_learns_and_samples(command, tmp_path):
    circuit = sl.Circuit()
    sources = circuit.add("poisson", 3, rate=0.3, brick="in")
    circuit.connect(sources, circuit.add("lif", brick="out"), 0.4, 3, rule="pair_stdp")
    sl.save(circuit, tmp_path / "net.loom")
    whole = sl.compile(circuit)
    expected = whole.run(40).spikes
    first = command("run", "net.loom", "--ticks", 25, "--snapshot", "state")[1]
    watch = "--traces", "t.csv", "--potentials", "0-1", "out", "--weights", "--every", 13
    second = command(
        "run", "net.loom", "--ticks", 15, "--resume", "state", "--learned", "new.loom", *watch
    )[1]
    assert first.split()[1:] + second.split()[1:] == [
        f"{t},{n}" for t, n in zip(*expected, strict=True)
    ]
    assert np.array_equal(sl.load(tmp_path / "new.loom").synapses.weight, whole.weights)
    header, *rows = (tmp_path / "t.csv").read_text().splitlines()
    assert header == "tick,potential 0,potential 1,potential 3,weight 0,weight 1,weight 2"
    assert list(map(float, rows[1].split(","))) == [39, 0, 0, whole.potentials[3], *whole.weights]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--weights"], "--traces OUT.csv goes with"),
        (["--snapshot", "no/such/folder"], "its folder is missing"),
        (["--resume", "net.loom"], "is not a snapshot file"),
        (["--traces", "t.csv", "--potentials", "1-99999999999"], "names neuron 99999999999"),
    ],
)
def test_run_refuses_wrong_files_and_samples_before_it_begins(command, arguments, message):
    status, out, err = command("run", "net.loom", "--ticks", 10**15, *arguments)
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(
    "options",
    [
        ("--snapshot", "./net.loom"),
        ("--spikes", "in.csv", "--traces", "in.csv", "--potentials", 0),
        ("--snapshot", "out", "--learned", "out"),
    ],
)
def test_run_does_not_write_one_file_over_another(command, tmp_path, options):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, _, err = command("run", "net.loom", "--ticks", 5, *options)
    assert status == 2
    assert "would replace" in err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_run_may_renew_the_snapshot_that_it_resumes(command, tmp_path):
    for resume in ((), ("--resume", "state")):
        assert command("run", "net.loom", "--ticks", 5, "--snapshot", "state", *resume)[0] == 0
    assert sl.load_snapshot(tmp_path / "state").tick == 10
