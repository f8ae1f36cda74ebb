import numpy as np
import pytest

import spikeloom as sl
import spikeloom_truenorth as tn
from spikeloom_algorithms import Add, Negative

BYTES = sl.Binary(low=-128, high=127, shape=2)


def hub_circuit():
    rng, circuit = np.random.default_rng(1), sl.Circuit()
    ids = circuit.add("lif", 30, threshold=rng.integers(255, size=30), bias=30, brick="$crowd$")
    hub = circuit.add("lif", threshold=200, brick="_hub")
    for post, count in ((rng.choice(ids, 200), 200), (hub, 500)):
        weights, delays = rng.integers(-200, 256, count), rng.integers(1, 30, count)
        circuit.connect(rng.integers(31, size=count), post, weights, delays)
    return circuit


def storing_circuit():
    circuit = sl.Circuit()
    source = circuit.add("lif", threshold=6, bias=1)
    circuit.connect(source, circuit.add("relu", 3, threshold=[2, 3, 5], floor=0), 11)
    return circuit


@pytest.fixture(scope="module")
def hub():
    return tn.TrueNorth().map(hub_circuit())


def test_the_shadow_network_keeps_the_chip_s_limits(hub):
    synapses = hub.shadow.circuit.synapses
    assert np.bincount(synapses.post).max() <= 256
    assert (
        np.bincount(np.unique([synapses.post, synapses.weight], axis=1)[0].astype(int)).max() <= 4
    )
    assert np.abs(synapses.weight).max() <= 255
    assert synapses.delay.max() <= 15
    assert {tn.Role.SUB_NEURON, tn.Role.AGGREGATOR} <= set(
        hub.shadow.roles[hub.shadow.origins == 30]
    )


@pytest.mark.parametrize("make", [hub_circuit, storing_circuit])
def test_the_shadow_network_runs_on_reference(make):
    circuit = make()
    shadow, expected = tn.TrueNorth().map(circuit).shadow, sl.simulate(circuit, 50).spikes
    own = np.arange(circuit.neuron_count)
    got = sl.simulate(shadow.circuit, int(shadow.chip_tick(49)) + 1, record=own).spikes
    assert own[-1] in expected.neurons
    assert np.array_equal(got, (shadow.chip_tick(expected.ticks), expected.neurons))


@pytest.mark.filterwarnings("ignore::spikeloom.ApproximationWarning")
def test_a_random_shadow_network_fires_as_often_as_its_chip():
    circuit = sl.Circuit()
    source = circuit.add("poisson", 40, rate=0.3)
    circuit.connect(source, circuit.add("lif", 40, decay=0.02), 0.1)
    circuit.connect(source, circuit.add("random_threshold", 40, spread=4, floor=0))
    shadow = tn.TrueNorth().map(circuit).shadow
    runs = (
        sl.simulate(shadow.circuit, int(shadow.chip_tick(500)), record=range(120)),
        sl.simulate(circuit, 500, target="truenorth"),
    )
    in_shadow, on_chip = (np.bincount(run.spikes.neurons // 40) for run in runs)
    assert in_shadow == pytest.approx(on_chip, rel=0.1)


def test_small_corelets_share_a_core():
    program = sl.Program()
    port = program.input("x", sl.Binary(high=3))
    for _ in range(4):
        port = Negative()(port)
    program.output("y", port)
    compilation = tn.TrueNorth().map(program)
    assert len(compilation.corelets) >= 5
    assert len(compilation.chip) == 1


def run_corelet(corelet, packets, ticks):
    """Return the chip ticks and output columns of the spikes."""
    tn.validate(corelet.chip)
    ticks, neurons = tn.Simulator(corelet.chip).run(ticks, packets=packets)
    return sorted(zip(ticks, corelet.chip.neurons["output"].ravel()[neurons], strict=True))


def test_corelets_assemble_into_what_the_compiler_made():
    program = sl.Program()
    program.output("sum", Add()(program.input("a", BYTES), program.input("b", BYTES)))
    circuit = program.link()
    compilation, bits = tn.TrueNorth().map(circuit), [0, 3, 4, 9, 15]
    whole, start = tn.assemble(compilation.corelets), int(compilation.shadow.chip_tick(0))
    assert {"a", "b"} <= set(compilation.corelets["Add"].inputs)
    assert list(whole.outputs) == ["Add.(host)"]
    axons = compilation.axons[circuit.inputs["a"].neurons[bits]]
    expected = run_corelet(compilation, (start, axons), 60)
    assert expected
    assert run_corelet(whole, (start, whole.inputs["a.(host)"][bits]), 60) == expected


@pytest.fixture(scope="module")
def halver():
    """Two neurons that each pass on every second spike."""
    circuit = sl.Circuit()
    inputs, cells = circuit.add("lif", 2, brick="in"), circuit.add("lif", 2, brick="halver")
    circuit.connect(inputs, cells)
    circuit.outputs["y"] = sl.Terminal(sl.Raster(shape=2), cells)
    return tn.TrueNorth().map(circuit).corelets["halver"]


def test_a_corelet_can_be_used_several_times(halver):
    links = {("a", "(host)"): ("b", "in"), ("b", "(host)"): ("c", "in")}
    chain = tn.assemble(dict.fromkeys("abc", halver), links)
    assert (list(chain.inputs), list(chain.outputs)) == (["a.in"], ["c.(host)"])
    assert run_corelet(chain, (np.arange(16), chain.inputs["a.in"][1]), 30) == [(9, 1), (17, 1)]


def test_bad_assemblies_are_refused(halver, hub):
    with pytest.raises(sl.UnknownNameError, match="no free input connector"):
        tn.assemble({"a": halver}, {("a", "(host)"): ("a", "inn")})
    with pytest.raises(sl.InputError, match="would not keep step"):
        tn.assemble({"a": halver, "b": hub.corelets["_hub"]})
    with pytest.raises(sl.InputError, match=r"has 1 pins, but .* has \d+"):
        tn.assemble(hub.corelets, {("_hub", "(host)"): ("_hub", "$crowd$")})
    with pytest.raises(sl.InputError, match="dict from name to Corelet"):
        tn.assemble([halver])


def test_placement_keeps_routes_short():
    side, circuit = 90, sl.Circuit()
    ids = circuit.add("lif", side * side).reshape(side, side)
    for shift in [(0, 1), (1, 0), (0, -1), (-1, 0), (2, 2)]:
        circuit.connect(ids, np.roll(ids, shift, (0, 1)), delay=3 + sum(shift))
    chip = tn.TrueNorth().map(circuit).chip
    source, neuron = np.nonzero(chip.neurons["axon"] >= 0)
    shuffled = np.random.default_rng(0).permutation(chip.positions)
    by_chance = np.abs(shuffled[source] - shuffled[chip.target_cores()[source, neuron]]).sum()
    assert chip.hops().sum() < by_chance / 3


def test_several_chips_where_one_is_too_small():
    circuit = sl.Circuit()
    senders, total = circuit.add("lif", 1060, brick="slow"), circuit.add("lif", threshold=0)
    circuit.connect(senders[:-1], senders[1:], 2, delay=13_000)
    circuit.connect(senders[-1], total, delay=2)
    machine = sl.compile(circuit, "truenorth")
    spikes = machine.run(26_005, spikes=(0, [0, 1057])).spikes
    assert np.array_equal(spikes, sl.simulate(circuit, 26_005, spikes=(0, [0, 1057])).spikes)
    assert total[0] in spikes.neurons
    assert machine.cost.resources["chips"] == 2
    assert "relays" in str(sl.check(circuit, tn.TrueNorth(chips=1)))


def test_the_crossbar_s_picture_has_a_dot_for_each_synapse(hub):
    for subject in (hub, hub.chip):
        (dots,) = tn.plot_core(subject, core=1).axes[0].collections
        assert np.array_equal(dots.get_offsets()[:, ::-1], np.argwhere(hub.chip.synapses(1)))
    with pytest.raises(sl.InputError, match="core must be at most"):
        tn.plot_core(hub, core=len(hub.chip))


def test_the_chip_s_map_shows_each_core_s_fill(hub, halver):
    (squares,) = tn.plot_chip(hub).axes[1].collections
    assert len(squares.get_array()) == len(hub.chip)
    assert squares.get_array().mean() == pytest.approx(100 * hub.fill[0])
    assert tn.plot_chip(halver).get_suptitle().startswith("1 core on 1 chip")


def test_the_command_map(command, tmp_path, hub):
    sl.save(hub_circuit(), tmp_path / "net.loom")
    status, out, err = command("truenorth", "map", "net.loom", "--output", "out", "--core", 1)
    header, *rows = (line.split(",") for line in out.splitlines())
    assert (status, header) == (0, ["corelet", "verdict", "neurons", "axons", "cores"])
    assert [row[:2] for row in rows[:2]] == [["$crowd$", "exact"], ["_hub", "exact"]]
    assert sum(int(row[2]) for row in rows) == (hub.roles >= 0).sum()
    assert f"{len(hub.chip)} cores on 1 chip" in err
    written = {path.name for path in (tmp_path / "out").iterdir()}
    assert written == {"shadow.loom", "shadow.png", "corelets.png", "chip.png", "core-1.png"}
    assert sl.load(tmp_path / "out/shadow.loom").neuron_count == len(hub.shadow.roles)


@pytest.mark.parametrize(
    "words", ["", "mop", "map", "map none.loom", "map net.loom --core 0", "simulate a b"]
)
def test_mistakes_in_the_command_take_one_line(command, words):
    status, out, err = command("truenorth", *words.split())
    assert (status, out, err.count("\n")) == (2, "", 1)


def test_assemble_refuses_other_names_and_links():
    circuit = sl.Circuit()
    circuit.add("lif", brick="one")
    corelet = tn.TrueNorth().map(circuit).corelets["one"]
    with pytest.raises(sl.InputError, match="from name to Corelet"):
        tn.assemble({1: corelet})
    with pytest.raises(sl.InputError, match="links must be a dict"):
        tn.assemble({"a": corelet}, [("a", "(host)")])


def test_map_takes_the_options_of_a_file_format(command, data):
    status, out, _ = command("truenorth", "map", data / "nir/lif/lif_norse.nir", "--dt", 1e-4)
    assert (status, ",approximate," in out) == (0, True)


def test_a_notebook_shows_the_corelets_with_their_names_as_text():
    circuit = sl.Circuit()
    circuit.add("lif", brick="<b>")
    assert "<td>&lt;b&gt;</td><td>exact</td>" in tn.TrueNorth().map(circuit)._repr_html_()
