from pathlib import Path

import numpy as np
import pytest

import spikeloom as sl
from plugins.exchange.tests.specimens import TWO_LAYERS_INPUT, spikes_of, two_layers

STORED = Path(__file__).parent / "data"


@pytest.mark.parametrize("suffix", ["nir", "onnx", "graphml", "json"])
def test_files_of_version_1_still_load(suffix):
    assert sl.run(sl.load(STORED / f"circuit-v1.{suffix}"), {"x": TWO_LAYERS_INPUT})["y"] == 3


def test_a_stored_graph_for_fugu_still_loads():
    circuit = sl.load(STORED / "circuit-v1.fugu.json")
    forced = np.nonzero(TWO_LAYERS_INPUT)
    assert spikes_of(circuit, forced) == spikes_of(two_layers(), forced)


@pytest.mark.parametrize("suffix", ["nir", "onnx", "graphml", "json"])
def test_a_newer_version_is_refused(tmp_path, monkeypatch, suffix):
    with monkeypatch.context() as later:
        later.setattr("spikeloom_exchange._stored.VERSION", 2)
        sl.save(two_layers(), path := tmp_path / f"a.{suffix}")
    with pytest.raises(sl.FileError, match="version 2, but this reads up to version 1"):
        sl.load(path)


def test_a_full_disk_is_an_error_and_leaves_no_file(python, tmp_path):
    script = """
import resource, sys, spikeloom as sl
circuit = sl.load(sys.argv[1])
resource.setrlimit(resource.RLIMIT_FSIZE, (600, 600))
for suffix in "nir", "onnx", "graphml", "json", "py":
    try:
        sl.save(circuit, "full." + suffix)
    except sl.FileError as error:
        print(error)
"""
    printed = python(script, STORED / "circuit-v1.json", PYTHONDONTWRITEBYTECODE="1")
    assert (printed.count("File too large"), list(tmp_path.iterdir())) == (5, [])


def test_a_chain_of_conversions_keeps_the_answer_and_says_what_is_lost(command):
    sl.save(two_layers(), "a.loom")
    assert command("convert", "a.loom", "b.graphml") == (
        0,
        "b.graphml: 6 neurons, 8 synapses\nNothing is lost.\n",
        "",
    )
    assert "only in metadata" in command("convert", "b.graphml", "c.nir", "--dt", "1e-3")[1]
    for source, result in (("c.nir", "d.ONNX"), ("d.ONNX", "e.json"), ("e.json", "f.loom")):
        assert command("convert", source, result)[0] == 0
    assert sl.run(sl.load("f.loom"), {"x": TWO_LAYERS_INPUT})["y"] == 3
    assert "no place for ports" in command("convert", "f.loom", "g.fugu.json")[1]
    assert "cannot be read back" in command("convert", "f.loom", "h.py")[1]


def test_the_commands_take_a_nir_file(command, data):
    path = data / "nir/lif/lif_norse.nir"
    Path("in.csv").write_text("tick,neuron\n0,0\n1,0\n2,0\n")
    status, _, error = command("run", path, "--ticks", 9)
    assert (status, "--dt 1e-4" in error) == (2, True)
    assert (
        command("run", path, "--ticks", 9, "--dt", "1e-4", "--spikes", "in.csv")[1]
        == "tick,neuron\n3,1\n"
    )
    assert command("check", path, "--dt", "1e-4")[1].startswith("exact")
    assert command("compile", path, "--dt", "1e-4", "--output", "built")[0] == 0
    assert command("view", path, "--dt", "1e-4")[1] == "lif_norse.html\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["b.xyz"], "No format writes b.xyz"),
        (["a.loom"], "is the file to convert"),
        (["b.json", "--dt", "1"], "--dt is no option for reading loom or writing node-link"),
        (["b.nir", "--dt", "soon"], "dt must be a number"),
    ],
)
def test_a_mistake_writes_nothing(command, tmp_path, arguments, message):
    sl.save(two_layers(), "a.loom")
    status, _, error = command("convert", "a.loom", *arguments)
    assert (status, message in error) == (2, True)
    assert [path.name for path in tmp_path.iterdir()] == ["a.loom"]


def test_the_plugin_loads_no_formats_library(python):
    script = (
        "import sys, spikeloom_exchange._plugin; print({'nir', 'onnx', 'scipy'} & set(sys.modules))"
    )
    assert python(script) == "set()\n"
