from pathlib import Path

import pytest

import spikeloom as sl
from spikeloom.files import format_of


def _load(path, *, bias=0.0, ticks=None):
    circuit = sl.Circuit()
    circuit.add("lif", int(path.read_text()), bias=bias)
    return circuit


def _save(circuit, path, *, times=1):
    path.write_text(str(times * circuit.neuron_count))


@pytest.fixture(autouse=True)
def _formats(register, tmp_path, monkeypatch):
    options = {"bias": "100% of it", "ticks": "a flag that run has already"}
    size = sl.FileFormat(
        "size", (".size",), _load, _save, load_options=options, save_options={"times": ""}
    )
    register(file_formats=[size, sl.FileFormat("longer", (".longer.size",))])
    monkeypatch.chdir(tmp_path)
    Path("one.size").write_text("1")


def test_options_reach_the_format():
    sl.save(sl.load("one.size"), "three.size", times=3)
    assert sl.load("three.size", bias=2).neurons.parameters["bias"].tolist() == [2, 2, 2]


def test_options_are_flags_of_the_commands(command):
    assert command("run", "one.size", "--ticks", 3, "--bias", 0.6)[1] == "tick,neuron\n1,0\n"


def test_an_option_that_the_format_lacks_is_refused():
    with pytest.raises(sl.UnknownNameError, match="Did you mean 'bias'"):
        sl.load("one.size", bais=1)
    with pytest.raises(sl.InputError, match="no options for writing loom files"):
        sl.save(sl.Circuit(), "net.loom", times=2)


def test_the_longest_suffix_chooses_the_format():
    assert [format_of(name).name for name in ("a.size", "a.LONGER.size", "a")] == [
        "size",
        "longer",
        "loom",
    ]
