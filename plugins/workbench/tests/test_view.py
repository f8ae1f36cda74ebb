"""What goes into a view's file, and what is refused. test_view_browser.py opens such files."""

import base64
import json
import re
import zlib

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

import spikeloom as sl
from spikeloom_workbench import view
from spikeloom_workbench._view import excerpt, replay


def data_in(path):
    def unpack(item):
        if "deflated" not in item:
            return item
        return np.frombuffer(
            zlib.decompress(base64.b64decode(item["deflated"])), item["kind"].lower()
        )

    text = re.search(r'type="application/json">(.*?)</script>', path.read_text("utf-8"))[1]
    return json.loads(text, object_hook=unpack)


def spikes_in(data):
    run = data["replay"]
    ticks = np.repeat(run["ticks"], np.diff(run["firsts"])).astype(int) + int(run["start"])
    return ticks.tolist(), data["neurons"]["ids"][run["neurons"]].tolist()


def listed(spikes):
    return spikes.ticks.tolist(), spikes.neurons.tolist()


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("view") / "view.html"


def points_of(circuit, path):
    view(circuit, path)
    return data_in(path)["neurons"]["points"].reshape(-1, 3)


def noisy(count=30):
    circuit, rng = sl.Circuit(), np.random.default_rng(1)
    circuit.add("lif", count, bias=0.3, p=0.4)
    circuit.connect(*rng.integers(0, count, (2, 90)), rng.normal(size=90), rng.integers(1, 5, 90))
    return circuit


def test_the_command_stores_the_circuit_and_the_spikes_that_run_prints(command, tmp_path):
    circuit = noisy()
    sl.save(circuit, "net.loom")
    (tmp_path / "in.csv").write_text("tick,neuron\n0,3\n7,29\n")
    run = ("net.loom", "--ticks", 40, "--spikes", "in.csv", "--seed", 5)
    assert command("view", *run, "--output", "out.html") == (0, "out.html\n", "")
    data = data_in(tmp_path / "out.html")
    rows = [f"{tick},{neuron}" for tick, neuron in zip(*spikes_in(data), strict=True)]
    assert rows == command("run", *run)[1].split()[1:]
    columns = ("pre", "post", "weight", "delay")
    stored = zip(*(data["synapses"][name] for name in columns), strict=True)
    assert sorted(stored) == sorted(
        zip(*(getattr(circuit.synapses, name) for name in columns), strict=True)
    )


def test_the_file_is_the_same_each_time_and_refers_to_no_other(path):
    view(noisy(), path, ticks=20)
    first = path.read_text("utf-8")
    view(noisy(), path, ticks=20)
    assert path.read_text("utf-8") == first
    assert not re.search(r'https?:|\bsrc=|href="(?!data:)|url\(|@import|fetch\(', first)


def test_a_later_run_keeps_its_ticks(path):
    machine = sl.compile(circuit := noisy())
    machine.run(25)
    view(circuit, path, run=(run := machine.run(10)))
    assert spikes_in(data_in(path)) == listed(run.spikes)
    assert data_in(path)["replay"]["length"] == 10


def test_a_result_brings_its_run_and_a_program_is_linked(path):
    program = sl.Program()
    program.output("same", program.input("value", sl.OneHot(3)))
    result = sl.run(program, {"value": 2}, record=True)
    assert view(result, path) == []
    assert spikes_in(data_in(path)) == listed(result.spikes)
    view(program, path)
    assert data_in(path)["neurons"]["total"] == result.circuit.neuron_count


def test_spikes_that_a_run_did_not_record_are_mentioned(path):
    circuit = sl.Circuit()
    circuit.add("lif", 3, bias=2)
    (note,) = view(circuit, path, run=sl.simulate(circuit, 10, record=[1]))
    assert "did not record 20 of its spikes" in note


def test_a_sample_keeps_a_small_brick_and_says_what_it_lacks(path, monkeypatch):
    monkeypatch.setattr(excerpt, "MOST_NEURONS", 100)
    monkeypatch.setattr(excerpt, "MOST_SYNAPSES", 200)
    circuit = sl.Circuit()
    many, few = circuit.add("lif", 2000, bias=2, p=0.1), circuit.add("lif", 5, brick="few")
    circuit.connect(many[:, None], few)
    notes = view(circuit, path, ticks=10)
    data, run = data_in(path), sl.simulate(circuit, 10).spikes
    ids = data["neurons"]["ids"]
    assert "100 of 2,005 neurons" in notes[0]
    assert "200 of 10,000 synapses" in notes[1]
    assert data["notes"][:2] == notes
    assert set(ids[data["synapses"]["post"]]) == set(few)
    assert data["neurons"]["fanIn"][-5:].tolist() == [2000] * 5
    shown = np.isin(run.neurons, ids)
    assert spikes_in(data) == (run.ticks[shown].tolist(), run.neurons[shown].tolist())


def test_a_run_stops_on_a_whole_tick_once_the_page_is_full(path, monkeypatch):
    monkeypatch.setattr(replay, "MOST_SPIKES", 100)
    circuit = sl.Circuit()
    circuit.add("lif", 7, bias=2)
    (note,) = view(circuit, path, ticks=10**12)
    assert "leaves out ticks 14 to 999,999,999,999" in note
    assert spikes_in(data_in(path)) == listed(sl.simulate(circuit, 14).spikes)


def test_input_after_the_last_tick_gets_a_warning(path):
    with pytest.warns(sl.SpikeloomWarning, match="goes on to tick 9"):
        view(noisy(), path, ticks=9, spikes=([9], [0]))


@pytest.mark.parametrize("scale", [1, 1e-200, 1e300])
def test_given_positions_keep_their_shape(path, scale):
    positions, circuit = np.random.default_rng(0).normal(size=(12, 3)), sl.Circuit()
    circuit.add("lif", 12, positions=positions * scale)
    circuit.add("lif", 9)
    points = points_of(circuit, path)
    ratios = pdist(points[:12]) / pdist(positions)
    assert np.allclose(ratios, ratios[0], rtol=1e-4)
    assert points[12:, 0].min() > points[:12, 0].max()


@pytest.mark.parametrize("bricks", [[None] * 4, "abcd"])
def test_layers_follow_the_flow_and_not_the_ids(path, bricks):
    circuit = sl.Circuit()
    third, first, last, second = (circuit.add("lif", 12, brick=name) for name in bricks)
    for pre, post in ((first, second), (second, third), (third, last), (first, last)):
        circuit.connect(pre[:, None], post)
    x = points_of(circuit, path)[:, 0]
    assert (np.diff(x[np.array([first, second, third, last])], axis=0) > 0).all()


def test_a_ring_is_drawn_as_a_circle(path):
    circuit, order = sl.Circuit(), np.random.default_rng(0).permutation(24)
    circuit.add("lif", 24)
    circuit.connect(order, np.roll(order, 1))
    points = points_of(circuit, path)[order]
    assert np.allclose(np.linalg.norm(points, axis=1), 1, atol=0.02)
    steps = np.linalg.norm(points - np.roll(points, 1, axis=0), axis=1)
    assert np.allclose(steps, 2 * np.sin(np.pi / 24), atol=0.02)


def test_clusters_of_a_tangled_circuit_stay_together(path):
    graph = nx.planted_partition_graph(4, 100, 0.3, 0.002, seed=0, directed=True)
    circuit, order = sl.Circuit(), np.random.default_rng(0).permutation(400)
    circuit.add("lif", 400)
    circuit.connect(*order[np.array(graph.edges).T])
    points = points_of(circuit, path)[order]
    assert pdist(points[:100]).mean() < 0.8 * pdist(points).mean()


@settings(max_examples=60)
@given(
    groups=st.lists(
        st.tuples(
            st.integers(1, 25),
            st.sampled_from([None, "", "a", "a/b", "c", "d", "e", "f", "g", "h"]),
            st.sampled_from([None, None, None, (0, 0, 0), (1, 2, 3)]),
        ),
        min_size=1,
        max_size=9,
    ),
    synapses=st.sampled_from([0, 1, 3, 10, 40, 400]),
)
def test_every_neuron_gets_a_spot_of_its_own(path, groups, synapses):
    circuit = sl.Circuit()
    for count, brick, position in groups:
        circuit.add("lif", count, brick=brick, positions=position)
    circuit.connect(*np.random.default_rng(0).integers(0, circuit.neuron_count, (2, synapses)))
    points = points_of(circuit, path)
    assert np.linalg.norm(points, axis=1).max() <= 1.0001
    assert pdist(points).min(initial=1) > 1e-4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"circuit": sl.Circuit()}, "has no neurons"),
        ({"circuit": "net.loom"}, "takes a Circuit, a Program or a Result"),
        ({"path": "net.loom"}, "ends in .html"),
        ({"path": "absent/view.html"}, "Cannot write absent/view.html"),
        ({"ticks": 0}, "at least 1"),
        ({"ticks": 2.5}, "a whole number"),
        ({"spikes": ([0], [0])}, "Give its length with ticks"),
        ({"ticks": 5, "spikes": ([0], [30])}, "names neuron 30"),
        ({"ticks": 5, "target": "refrence"}, "Did you mean 'reference'"),
        ({"ticks": 5, "run": sl.Spikes.sorted(0, 0)}, "not both"),
        ({"run": sl.Spikes.sorted(0, 30)}, "spikes of neuron 30"),
        ({"run": [1, 2]}, "must be a Run, a Result or Spikes"),
    ],
)
def test_a_mistake_is_named_and_leaves_the_old_file(tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    (old := tmp_path / "view.html").write_text("old")
    with pytest.raises(sl.SpikeloomError, match=message):
        view(**{"circuit": noisy(), "path": old, **options})
    assert (list(tmp_path.iterdir()), old.read_text()) == ([old], "old")


def test_the_command_replaces_only_a_file_that_it_is_told_to(command):
    sl.save(noisy(), "net.loom")
    assert command("view", "net.loom") == (0, "net.html\n", "")
    refusal = "error: net.html exists. To replace it, give --output net.html.\n"
    assert command("view", "net.loom") == (2, "", refusal)
    assert command("view", "net.loom", "--output", "net.html")[0] == 0
    assert "with --ticks" in command("view", "net.loom", "--spikes", "in.csv")[2]
