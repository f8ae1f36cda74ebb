import gzip
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import spikeloom as sl
import spikeloom_truenorth as tn

CASES = ["shipped-example", "shipped-vmm", "timing", *(f"random-0{n}" for n in range(1, 7))]


@pytest.mark.parametrize("case", CASES)
def test_ranc_case_bit_for_bit(command, data, case):
    folder = data / "ranc" / case
    expected = gzip.decompress((folder / "expected.txt.gz").read_bytes()).decode()
    files = folder / "input.json.gz", folder / "config.json"
    got = command("truenorth", "simulate", *files, "--ticks", expected.count("\n"))
    assert got == (0, expected, "")


@pytest.fixture
def files(tmp_path):
    """Writes a core whose neuron repeats axon 0, after `change` has had its way with the files."""

    def write(change=lambda **_: None, encoding="utf-8"):
        neuron = {
            "weights": [1, 0, 0, 0],
            "leak": 0,
            "positive_threshold": 1,
            "negative_threshold": 0,
            "reset_potential": 0,
            "reset_mode": 0,
            "current_potential": 0,
            "destination_core_offset": [1, 0],
            "destination_axon": 1,
            "destination_tick": 0,
        }
        core = {"coordinates": [0, 0], "axons": [0], "connections": [[1]], "neurons": [neuron]}
        packet = {"destination_core": [0, 0], "destination_axon": 0, "destination_tick": 1}
        bus = {"coordinates": [1, 0], "num_outputs": 2}
        document = {"cores": [core], "output_bus": bus, "packets": [[packet]]}
        config = {
            "num_cores_x": 3,
            "num_cores_y": 1,
            "num_axons": 256,
            "num_neurons": 256,
            "num_weights": 4,
            "max_tick_offset": 16,
            "neuron_reset_type": 0,
        }
        change(neuron=neuron, core=core, packet=packet, config=config, document=document)
        paths = tmp_path / "input.json", tmp_path / "config.json"
        for path, content in zip(paths, (document, config), strict=True):
            path.write_text(json.dumps(content, indent=1), encoding, newline="\r\n")
        return paths

    return write


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_are_read_however_they_were_saved(command, files, encoding):
    got = command("truenorth", "simulate", *files(encoding=encoding), "--ticks", 4)
    assert got == (0, "0 0 \n0 0 \n0 1 \n0 0 \n", "")


@pytest.mark.parametrize(
    "fields",
    [
        {"weights": [256, 0, 0, 0]},
        {"weights": [1, 0, 0, 0, 0]},
        {"weights": []},
        {"leak": -256},
        {"leak": 0.5},
        {"leak": "1"},
        {"positive_threshold": 2**18},
        {"negative_threshold": -(2**18)},
        {"current_potential": 2**19},
        {"reset_potential": None},
        {"reset_mode": 2},
        {"destination_core_offset": [3, 0]},
        {"destination_core_offset": [1]},
        {"destination_axon": 2},
        {"destination_axon": 256, "destination_core_offset": [0, 0]},
        {"destination_tick": 15, "destination_core_offset": [0, 0]},
    ],
)
def test_a_bad_neuron_is_named_with_its_core_and_field(command, files, fields):
    paths = files(lambda neuron, **_: neuron.update(fields))
    status, out, err = command("truenorth", "simulate", *paths, "--ticks", 4)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert f"input.json, core 0 at (0, 0), neuron 0: {next(iter(fields))}" in err


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda neuron, **_: neuron.pop("leak"), "neuron 0: leak is missing"),
        (lambda core, **_: core.update(axons=[4]), r"core 0 at \(0, 0\): axons\[0\] is 4"),
        (lambda core, **_: core.update(connections=[[2]]), r"neuron 0: connections\[0\] is 2"),
        (lambda core, **_: core.update(coordinates=[1, 0]), "are those of the output bus"),
        (lambda core, document, **_: document["cores"].append(core), "are those of core 0"),
        (lambda packet, **_: packet.update(destination_tick=15), r"packets\[0\]\[0\]: dest"),
        (lambda config, **_: config.update(num_axons=512), "num_axons is 512"),
        (lambda document, **_: document.update(cores={}), "cores must be a list"),
    ],
)
def test_other_faults_are_named(files, change, message):
    with pytest.raises(sl.FileError, match=message):
        tn.read_ranc(*files(change))


def test_swapped_and_cut_files_are_refused(files):
    document, config = files()
    with pytest.raises(sl.FileError, match="Give the input first"):
        tn.read_ranc(config, document)
    document.write_text(document.read_text()[:90])
    with pytest.raises(sl.FileError, match=r"input.json, line \d+, column \d+: this is not JSON"):
        tn.read_ranc(document, config)


def test_spikes_to_an_empty_position_are_not_lost_in_silence(files):
    with pytest.warns(sl.SpikeloomWarning, match="neuron 0 sends to a position with no core"):
        tn.read_ranc(*files(lambda neuron, **_: neuron.update(destination_core_offset=[2, 0])))


JSON = st.recursive(
    st.sampled_from([None, True, -1, 0, 1, 2, 15, 255, 256, 2**24, 2**63, 10**400, "1", "\ud800"])
    | st.floats(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.just("cores"), inner),
    max_leaves=4,
)


def places(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(drawn=st.data())
@pytest.mark.filterwarnings("ignore::spikeloom.SpikeloomWarning")
def test_a_changed_file_runs_or_is_refused_in_one_line(files, drawn):
    def change(document, config, **_):
        for _ in range(drawn.draw(st.integers(1, 2))):
            owner, key = drawn.draw(st.sampled_from([*places(document), *places(config)]))
            owner[key] = drawn.draw(JSON)
            if drawn.draw(st.integers(0, 4)) == 4:
                del owner[key]

    paths, message = files(change), None
    try:
        network = tn.read_ranc(*paths)
    except sl.FileError as error:
        message = str(error)
    if message is None:
        assert "".join(network.lines(3)).count("\n") == 3
    else:
        assert message.startswith(tuple(map(str, paths)))
        assert message.isprintable()


def test_a_damaged_packed_file_is_refused(files):
    document, config = files()
    packed, path = gzip.compress(document.read_bytes()), document.with_suffix(".json.gz")
    for place in range(10, len(packed) - 1, 7):
        flipped = packed[:place] + bytes([packed[place] ^ 255]) + packed[place + 1 :]
        for damaged in packed[:place], flipped:
            path.write_bytes(damaged)
            with pytest.raises(sl.FileError, match="cannot be unpacked"):
                tn.read_ranc(path, config)


def exported_spikes(command, folder, ticks):
    """Run exported files through the command, and read its lines by the key."""
    key = json.loads((folder / "outputs.json").read_text())
    paths = folder / "input.json", folder / "config.json"
    status, out, _ = command("truenorth", "simulate", *paths, "--ticks", key["ticks"])
    assert (status, key["version"]) == (0, 1)
    line, column = np.nonzero(np.loadtxt(out.splitlines(), ndmin=2))
    tick, rest = np.divmod(line - np.take(key["first_lines"], column), key["lines_a_tick"])
    assert not rest.any()
    return sl.Spikes.sorted(tick[tick < ticks], np.take(key["neurons"], column)[tick < ticks])


def test_a_stored_export_is_read_by_the_same_key_as_a_new_one(command, tmp_path):
    circuit, spikes = sl.Circuit(), ([0, 3, 4], 0)
    circuit.connect(*circuit.add("lif", 2, threshold=4), weight=3, delay=17)
    stored, new = Path(__file__).parent / "data/export-v1", tmp_path / "new"
    sl.compile(circuit, "truenorth").export(new, ticks=30, spikes=spikes)
    for folder in stored, new:
        assert np.array_equal(exported_spikes(command, folder, 30), [[0, 3, 4, 20], [0, 0, 0, 1]])
    keys = [json.loads((folder / "outputs.json").read_text()).keys() for folder in (stored, new)]
    assert keys[0] <= keys[1]


@pytest.mark.parametrize("fan_in", [6, 200])
def test_compiled_files_give_the_circuit_s_spikes(command, tmp_path, fan_in):
    rng, circuit = np.random.default_rng(0), sl.Circuit()
    inputs = circuit.add("lif", 3)
    cells = circuit.add("lif", 12, threshold=rng.integers(255, size=12), bias=rng.integers(9))
    shape = fan_in, 12
    weights, delays = rng.integers(-200, 256, shape), rng.integers(1, 25, shape)
    circuit.connect(rng.integers(15, size=shape), cells, weights, delays)
    spikes = [0, 0, 3, 9, 30], [*inputs, cells[0], cells[5]]
    sl.save(circuit, tmp_path / "net.loom")
    rows = "".join(f"{tick},{neuron}\n" for tick, neuron in zip(*spikes, strict=True))
    (tmp_path / "in.csv").write_text(f"tick,neuron\n{rows}")
    options = "--target", "truenorth", "--output", "out", "--ticks", 60, "--spikes", "in.csv"
    assert command("compile", "net.loom", *options)[0] == 0
    expected = sl.simulate(circuit, 60, spikes=spikes).spikes
    assert len(expected.ticks) > 50
    assert np.array_equal(exported_spikes(command, tmp_path / "out", 60), expected)


@pytest.mark.parametrize(
    ("model", "parameters", "feature"),
    [
        ("poisson", {"rate": 0.1}, "random thresholds"),
        ("lif", {"decay": 0.25, "bias": 0.5}, "leak reversal"),
        ("extended_lif", {"floor": -3, "bias": 1}, "a floor"),
    ],
)
def test_compile_says_which_feature_ranc_lacks(command, tmp_path, model, parameters, feature):
    circuit = sl.Circuit()
    circuit.add(model, brick="odd", **parameters)
    sl.save(circuit, tmp_path / "net.loom")
    status, _, err = command("compile", "net.loom", "--target", "truenorth", "--output", "out")
    assert status == 2
    assert f"RANC lacks {feature}" in err
    assert "neuron 0 of 'odd'" in err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_packed_file_may_have_any_unicode_encoding(tmp_path, encoding):
    stored = Path(__file__).parent / "data/export-v1"
    text = (stored / "input.json").read_text().replace("\n", "\r\n")
    (tmp_path / "input.json.gz").write_bytes(gzip.compress(text.encode(encoding)))
    network = tn.read_ranc(tmp_path / "input.json.gz", stored / "config.json")
    assert repr(network) == "<RancNetwork: 2 cores, 3 packets, 2 columns>"


def test_a_packed_file_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("spikeloom_truenorth._ranc.documents._MAX_UNPACKED", 1000)
    (tmp_path / "big.gz").write_bytes(gzip.compress(b" " * 1001))
    with pytest.raises(sl.CapacityError, match="unpacks to more"):
        tn.read_ranc(tmp_path / "big.gz", tmp_path / "big.gz")


def test_files_are_given_by_their_paths():
    with pytest.raises(sl.InputError, match="by their paths"):
        tn.read_ranc({"cores": []}, None)
