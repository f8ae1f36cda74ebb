from pathlib import Path

import pytest

import spikeloom as sl
from plugins.exchange.tests.specimens import TWO_LAYERS_INPUT, two_layers

STORED = Path(__file__).parent / "data"


@pytest.mark.parametrize("suffix", ["nir", "onnx", "graphml", "json"])
def test_files_of_version_1_still_load(suffix):
    assert sl.run(sl.load(STORED / f"circuit-v1.{suffix}"), {"x": TWO_LAYERS_INPUT})["y"] == 3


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
