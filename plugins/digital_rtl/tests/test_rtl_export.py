"""The exported folder, under the tools of a hardware group."""

import csv
import json
import re
import runpy
import shutil
import subprocess
from pathlib import Path

import pytest

import spikeloom as sl

pytestmark = pytest.mark.filterwarnings("ignore::spikeloom.ApproximationWarning")

DATA = Path(__file__).parent / "data"
HOSTILE = '*/ "); $system("x"); //\nendmodule `include "x" \\'
SMALL = ["--option=neurons=4", "--option=axons=4", "--option=delays=4"]


def circuit_with(name=HOSTILE):
    circuit = sl.Circuit()
    sources = circuit.add("poisson", 6, rate=0.4, names=[name, *range(5)], brick=name)
    learner, counter = circuit.add("bayesian", intrinsic=-1), circuit.add("relu")
    circuit.connect(sources, learner, 0.25, rule="bayesian_stdp", rate=0.1, window=3)
    circuit.connect(learner, counter, 1.5, delay=6)
    return circuit


def tool(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def bench(folder, *flags):
    if not (folder / "a.out").exists():
        assert tool(folder, "iverilog", "-g2005", *(path.name for path in folder.glob("*.v"))) == ""
    return tool(folder, "vvp", "a.out", *flags)


@pytest.fixture(scope="module")
def exported(tmp_path_factory, program):
    program("iverilog")
    folder = tmp_path_factory.mktemp("export")
    target = sl.target("digital_rtl", neurons=4, axons=4, delays=4)
    sl.compile(circuit_with(), target, seed=5).export(folder, ticks=12, spikes=([1, 1], [0, 7]))
    assert bench(folder).startswith("PASS: 12 ticks")
    return folder


@pytest.mark.parametrize("bits", [8, 32])
def test_the_command_writes_a_bench_that_passes(command, tmp_path, program, bits):
    program("iverilog")
    sl.save(circuit_with(), "net.loom")
    (tmp_path / "in.csv").write_text("tick,neuron\n0,6\n3,2\n")
    target = ["net.loom", "--target", "digital_rtl", f"--option=bits={bits}", *SMALL]
    assert command("compile", *target, "--output", "out")[0] == 0
    assert bench(tmp_path / "out").startswith("PASS: 16 ticks")
    run = ["--ticks", 5, "--spikes", "in.csv"]
    assert command("compile", *target, *run, "--output", "other")[0] == 0
    spikes = command("run", *target, *run)[1].count("\n") - 1
    relayed = 1  # The learner's forced spike passes a relay on tick 4.
    assert bench(tmp_path / "other") == f"PASS: 5 ticks, {spikes + relayed} spikes\n"


@pytest.mark.parametrize("name", ["spikes", "status", "weights", "counters"])
@pytest.mark.parametrize("change", ["first digit", "last digit", "shorter", "longer", "missing"])
def test_a_changed_expectation_fails(exported, tmp_path, name, change):
    folder = shutil.copytree(exported, tmp_path / "copy")
    path = folder / f"expected_{name}.hex"
    text = path.read_text()
    other = {"0": "1"}
    changed = {
        "first digit": other.get(text[0], "0") + text[1:],
        "last digit": text[:-2] + other.get(text[-2], "0") + "\n",
        "shorter": "".join(text.splitlines(keepends=True)[:-1]),
        "longer": text + "0\n",
    }
    path.write_text(changed[change]) if change in changed else path.unlink()
    printed = bench(folder)
    assert "FAIL" in printed
    assert "PASS" not in printed


def test_make_tells_the_verdict_and_writes_waves(exported, tmp_path):
    folder = shutil.copytree(exported, tmp_path / "copy")
    assert "PASS" in tool(folder, "make", "waves")
    assert "spike_valid" in (folder / "waves.vcd").read_text()
    tool(folder, "make")
    (folder / "expected_spikes.hex").write_text("0\n")
    assert subprocess.run(["make"], cwd=folder, capture_output=True).returncode


def test_names_stay_in_their_table(exported, tmp_path):
    target = sl.target("digital_rtl", neurons=4, axons=4, delays=4)
    machine = sl.compile(circuit_with("tame"), target, seed=5)
    paths = machine.export(tmp_path, ticks=12, spikes=([1, 1], [0, 7]))
    differing = [p.name for p in paths if p.read_bytes() != (exported / p.name).read_bytes()]
    assert differing == ["neurons.csv"]
    with (exported / "neurons.csv").open(newline="") as table:
        assert next(csv.DictReader(table))["name"] == HOSTILE


def test_an_export_leaves_other_files_alone(command, tmp_path):
    sl.save(circuit_with(), "net.loom")
    (tmp_path / "Makefile").write_text("mine")
    status, _, error = command("compile", "net.loom", "--target", "digital_rtl", "--output", ".")
    assert (status, "Makefile is not as an export left it" in error) == (2, True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["Makefile", "net.loom"]


def test_a_bench_without_a_spike_gets_a_warning(tmp_path):
    circuit = sl.Circuit()
    circuit.connect(*circuit.add("lif", 2))
    with pytest.warns(sl.SpikeloomWarning, match="No neuron fires in the bench's run"):
        sl.compile(circuit, "digital_rtl").export(tmp_path, ticks=30)


def test_an_empty_circuit_passes(tmp_path, program):
    program("iverilog")
    sl.compile(sl.Circuit(), sl.target("digital_rtl", neurons=2, axons=2)).export(tmp_path)
    assert bench(tmp_path) == "PASS: 16 ticks, 0 spikes\n"


def test_the_first_version_of_the_images_still_passes(exported, tmp_path):
    folder = shutil.copytree(exported, tmp_path / "copy")
    for name, text in json.loads((DATA / "export-v1.json").read_text()).items():
        (folder / name).write_text(text)
    assert bench(folder).startswith("PASS")


@pytest.mark.parametrize(
    "parameters",
    [
        {},
        {"BITS": 8, "CORES": 1, "NEURON_BITS": 1, "AXON_BITS": 1, "DELAY_BITS": 1},
        {"BITS": 32, "CORES": 2, "NEURON_BITS": 8, "AXON_BITS": 8, "DELAY_BITS": 12},
    ],
)
def test_the_lint_is_clean(exported, program, parameters):
    flags = [f"-G{name}={value}" for name, value in parameters.items()]
    sources = [path.name for path in exported.glob("loom_*.v")]
    assert "%" not in tool(exported, program("verilator"), "--lint-only", "-Wall", *flags, *sources)


def test_yosys_infers_memories_and_one_multiplier_and_no_latch(tmp_path, program):
    circuit = sl.Circuit()
    circuit.connect(*circuit.add("lif", 2), delay=64)
    machine = sl.compile(circuit, "digital_rtl")
    sources = [path.name for path in machine.export(tmp_path) if path.match("loom_*.v")]
    script = "hierarchy -top loom_chip; proc; flatten; opt -fast; memory -nomap; check -assert"
    printed = tool(tmp_path, program("yosys"), "-q", "-p", f"{script}; write_json a.json", *sources)
    assert "Replacing memory" not in printed
    cells = json.loads((tmp_path / "a.json").read_text())["modules"]["loom_chip"]["cells"]
    assert not any("latch" in cell["type"] for cell in cells.values())
    products = [name for name, cell in cells.items() if cell["type"] == "$mul"]
    assert ["loom_multiplier.v" in name for name in products] == [True] * 4
    memories = {
        name.split(".", 3)[-1]: [
            int(cell["parameters"][key], 2) for key in ("SIZE", "WIDTH", "RD_PORTS", "WR_PORTS")
        ]
        for name, cell in cells.items()
        if cell["type"].startswith("$mem")
    }
    assert memories["weights.words"] == [256 * 256, 17, 2, 1]
    writable = sum(size * width for size, width, _, writes in memories.values() if writes)
    assert writable / 8 == machine.cost.resources["memory_bytes"] < 209_000


def test_the_example_learns_and_exports(tmp_path, capsys):
    runpy.run_path(str(Path(__file__).parents[3] / "examples/learning_chip.py"))["main"](tmp_path)
    shares = re.findall(r"active in (\d+)% .* learned (\d+)%", capsys.readouterr().out)
    assert [abs(int(true) - int(found)) < 8 for true, found in shares] == [True] * 3
    assert (tmp_path / "testbench.v").exists()
