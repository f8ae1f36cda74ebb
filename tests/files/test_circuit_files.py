"""Circuit files, and the NetworkX round trip, which must keep as much."""

import json
import shutil
import struct
import zlib
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spikeloom as sl
from spikeloom_algorithms import ShortestPaths, Sort

VERSION_1 = Path(__file__).parent.parent / "data" / "circuit-v1.loom"


def contents(circuit):
    neurons, synapses = circuit.neurons, circuit.synapses
    return {
        "labels": [(neurons.model[i], neurons.brick[i]) for i in range(len(neurons))],
        "parameters": {name: values.tobytes() for name, values in neurons.parameters.items()},
        "names": None if neurons.names is None else neurons.names.tolist(),
        "positions": None if neurons.positions is None else neurons.positions.tobytes(),
        "synapses": [c.tolist() for c in (synapses.pre, synapses.post, synapses.delay)],
        "weights": synapses.weight.tobytes(),
        "rules": [synapses.rule[i] for i in range(len(synapses))],
        "ports": [
            {name: (port.coding, port.neurons.tolist(), port.start) for name, port in side.items()}
            for side in (circuit.inputs, circuit.outputs)
        ],
        "tick_bound": circuit.tick_bound,
    }


@pytest.fixture(params=["file", "networkx"])
def round_trip(request, tmp_path):
    def through_a_file(circuit):
        sl.save(circuit, tmp_path / "net.loom")
        return sl.load(tmp_path / "net.loom")

    return through_a_file if request.param == "file" else lambda c: c.from_networkx(c.to_networkx())


def linked():
    roads = nx.Graph()
    roads.add_weighted_edges_from([(0, 1, 0.5), (1, 2, 0), (0, 2, 2.25), (3, 4, 1)])
    program = sl.Program()
    distances, before = ShortestPaths(roads, predecessors=True)(
        program.input("source", sl.OneHot(5))
    )
    program.output("sorted", Sort()(distances))
    program.output("before", before)
    return program.link()


def test_everything_is_kept(round_trip, register):
    register(
        neuron_models=[sl.NeuronModel("other", {"bias": sl.Parameter(1), "tau": sl.Parameter(2)})],
        learning_rules=[sl.LearningRule("hebb", {"rate": sl.Parameter(0.1)})],
    )
    circuit = linked()
    odd = circuit.add("other", 2, tau=[3, 4], names=["é <b>", (1, "x")], positions=[1, 2, 3])
    last = circuit.add("lif", threshold=np.inf, reset=-0.0, names=[7])
    circuit.connect(last, odd, [0.1, -0.0], [2**50, 1], rule="hebb", rate=0.5)
    circuit.connect([odd[0], 0, odd[0]], odd[0], [1, 2, 3])
    assert contents(round_trip(circuit)) == contents(circuit)


def test_empty_circuit_is_kept(round_trip):
    assert contents(round_trip(sl.Circuit())) == contents(sl.Circuit())


def test_parallel_synapses_still_add_up(round_trip):
    circuit = sl.Circuit()
    source, enough, too_high = circuit.add("lif", 3, threshold=[1, 2.5, 3])
    for _ in range(3):
        circuit.connect(source, [enough, too_high])
    run = sl.simulate(round_trip(circuit), 3, spikes=([0], [source]))
    assert run.spikes.neurons.tolist() == [source, enough]


def test_stored_version_1_file_opens_and_answers():
    circuit = sl.load(VERSION_1)
    result = sl.run(circuit, {"source": 0})
    assert result["sorted"].tolist() == [0, 0.5, 0.5, np.inf, np.inf]
    assert result["before"].tolist() == [0, 0, 1, -1, -1]
    assert circuit.neurons.names[-2:].tolist() == ["probe", ("column", 3)]
    assert circuit.neurons.positions[-1].tolist() == [1, 2, 3]
    assert circuit.synapses.delay[-1] == 2**40


def test_a_range_of_synapses_loads_without_reading_the_rest(tmp_path):
    rng, circuit, path = np.random.default_rng(0), sl.Circuit(), tmp_path / "net"
    circuit.add("lif", 1000)
    pre, post = rng.integers(0, 1000, (2, 600_000))
    circuit.connect(pre, post, weight := rng.random(600_000))
    sl.save(circuit, path)
    data = bytearray(path.read_bytes())
    data[-1] ^= 1
    path.write_bytes(data)
    part, kept = sl.load(path, ending_on=range(300, 500)).synapses, (post >= 300) & (post < 500)
    np.testing.assert_array_equal(
        [part.pre, part.post, part.weight], [pre[kept], post[kept], weight[kept]]
    )
    with pytest.raises(sl.FileError, match="checksum"):
        sl.load(path)


def test_any_changed_byte_or_cut_is_noticed(tmp_path):
    whole, path = VERSION_1.read_bytes(), tmp_path / "bad.loom"
    for at in [*range(30), *range(30, len(whole), 13)]:
        for data in (whole[:at], whole[:at] + bytes([whole[at] ^ 0x11]) + whole[at + 1 :]):
            path.write_bytes(data)
            with pytest.raises(sl.FileError, match=r"bad\.loom"):
                sl.load(path)


def leaves(node, path=()):
    yield path
    children = (
        node.items()
        if isinstance(node, dict)
        else enumerate(node)
        if isinstance(node, list)
        else ()
    )
    for key, child in children:
        yield from leaves(child, (*path, key))


@given(
    data=st.data(), value=st.sampled_from([None, -1, 0, 3, 2**31, 10**30, 1.5, "x", [], {}, True])
)
def test_a_forged_header_gives_an_error_or_a_sound_circuit(tmp_path_factory, data, value):
    whole, path = VERSION_1.read_bytes(), tmp_path_factory.getbasetemp() / "forged.loom"
    (size,) = struct.unpack_from("<Q", whole, 16)
    node = header = json.loads(whole[24 : 24 + size])
    *parents, key = data.draw(st.sampled_from(list(leaves(header))[1:]))
    for parent in parents:
        node = node[parent]
    node[key] = value
    text = json.dumps(header).encode()
    path.write_bytes(
        whole[:12] + struct.pack("<IQ", zlib.crc32(text), len(text)) + text + whole[24 + size :]
    )
    try:
        circuit = sl.load(path)
    except (sl.FileError, sl.CapacityError):
        return
    assert sl.simulate(circuit, 20, spikes=([0], [0]), record=True).spikes.neurons[0] == 0


def test_newer_file_asks_for_an_upgrade(tmp_path):
    whole = VERSION_1.read_bytes()
    (tmp_path / "new.loom").write_bytes(whole[:8] + struct.pack("<I", 2) + whole[12:])
    with pytest.raises(sl.FileError, match=r"version 2.*Upgrade spikeloom"):
        sl.load(tmp_path / "new.loom")


def test_file_that_needs_a_missing_plugin_says_so(tmp_path, register):
    register(neuron_models=[sl.NeuronModel("other", {})])
    circuit = sl.Circuit()
    circuit.add("other")
    sl.save(circuit, tmp_path / "net.loom")
    register()
    with pytest.raises(sl.FileError, match=r"needs a plugin.*'other'"):
        sl.load(tmp_path / "net.loom")


def test_missing_file_and_folder_are_named(tmp_path):
    with pytest.raises(sl.FileError, match=r"Cannot read .*none\.loom"):
        sl.load(tmp_path / "none.loom")
    with pytest.raises(sl.FileError, match="Cannot write"):
        sl.save(sl.Circuit(), tmp_path / "none" / "net.loom")


def test_format_from_a_plugin_is_chosen_by_suffix_and_cannot_leave_half_a_file(tmp_path, register):
    def save(circuit, path):
        path.write_text(str(circuit.neuron_count))
        if circuit.neuron_count > 5:
            raise OSError(28, "No space left on device")

    def load(path):
        circuit = sl.Circuit()
        circuit.add("lif", int(path.read_text()))
        return circuit

    register(file_formats=[sl.FileFormat("size", (".size",), load, save)])
    path = tmp_path / "NET.SIZE"
    sl.save(sl.Circuit(), path)
    with pytest.raises(sl.FileError, match="No space left"):
        sl.save(linked(), path)
    assert sl.load(path).neuron_count == 0
    assert list(tmp_path.iterdir()) == [path]


def test_a_model_may_gain_parameters_but_not_lose_them(register, tmp_path):
    def install(*names):
        parameters = dict.fromkeys(names, sl.Parameter(7.0))
        register(neuron_models=[sl.NeuronModel("growing", parameters)])

    install("old")
    circuit = sl.Circuit()
    circuit.add("lif")
    circuit.add("growing", old=1)
    sl.save(circuit, tmp_path / "net.loom")
    install("old", "new")
    assert sl.load(tmp_path / "net.loom").neurons.parameters["new"][1] == 7
    install()
    with pytest.raises(sl.FileError, match=r"or a newer one.*'old'"):
        sl.load(tmp_path / "net.loom")


def test_saving_under_another_formats_suffix_warns(tmp_path):
    with pytest.warns(sl.SpikeloomWarning, match=r"No installed plugin writes \.h5"):
        sl.save(sl.Circuit(), tmp_path / "net.h5")


def test_an_export_folder_of_version_1_is_known_as_ours(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "data/export-v1", tmp_path / "built")
    circuit = sl.load(folder / "circuit.loom")
    run = sl.simulate(circuit, 3, spikes=sl.files.read_spikes(folder / "input.csv"))
    assert np.array_equal(run.spikes, sl.files.read_spikes(folder / "spikes.csv"))
    sl.compile(circuit).export(folder)
    assert [path.name for path in folder.glob("[!.]*")] == ["circuit.loom"]
