import json
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import spikeloom as sl
from plugins.exchange.tests.specimens import fugu_cases, random_circuit, spikes_of, two_layers
from spikeloom_exchange import from_fugu, to_fugu

both = pytest.mark.parametrize("name", ["net.graphml", "net.json"])


def everything():
    circuit = two_layers()
    circuit.include(random_circuit(0, models=["lif", "extended_lif", "relu"])[0], brick="\x01 ")
    source = circuit.add("poisson", rate=0.1, names=["12"])
    circuit.connect(source, [4, 4, 3], 0.1, [10**12, 1, 1], rule="pair_stdp", high=2)
    circuit.schedule(sl.Trigger(3, every=5), [3], threshold=np.inf)
    return circuit


@both
def test_a_round_trip_loses_nothing(tmp_path, name):
    sl.save(circuit := everything(), tmp_path / name)
    back = sl.load(tmp_path / name)
    before, after = circuit.to_networkx(), back.to_networkx()
    assert list(after.nodes(data=True)) == list(before.nodes(data=True))
    assert sorted(after.edges(keys=True, data=True)) == sorted(before.edges(keys=True, data=True))
    assert repr((back.inputs, back.outputs, back.policies, back.tick_bound)) == repr(
        (circuit.inputs, circuit.outputs, circuit.policies, circuit.tick_bound)
    )


def test_networkx_reads_what_we_write(tmp_path):
    sl.save(circuit := everything(), tmp_path / "net.graphml")
    sl.save(circuit, tmp_path / "net.json")
    strict = json.loads((tmp_path / "net.json").read_text(), parse_constant=pytest.fail)
    for graph in (
        nx.read_graphml(tmp_path / "net.graphml", int),
        nx.node_link_graph(strict, edges="edges"),
    ):
        assert graph.number_of_edges() == circuit.synapse_count
        assert graph.nodes[3]["threshold"] == 1.5


@both
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_we_read_what_networkx_writes(tmp_path, name, encoding):
    graph, path = nx.DiGraph(), tmp_path / name
    graph.add_node("é", bias=0.75, colour="red")
    graph.add_edge("é", "b", weight=2, delay="3")
    json_text = json.dumps(nx.node_link_data(graph, edges="links"))
    path.write_text(
        json_text if name.endswith("json") else "\n".join(nx.generate_graphml(graph)), encoding
    )
    with pytest.warns(sl.SpikeloomWarning, match="no place for the attributes 'colour'"):
        circuit = sl.load(path)
    assert circuit.neurons.names.tolist() == ["é", "b"]
    assert spikes_of(circuit, None, 5) == [[1, 3, 4], [0, 0, 1]]


GRAPHML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{}</graphml>'
PAIR = '{"nodes": [{"id": 0}, {"id": 1}], '


def weighted(data, key='for="edge"', default=""):
    return GRAPHML.format(
        f'<key id="w" {key} attr.name="weight" attr.type="double">{default}</key>'
        '<graph edgedefault="directed"><node id="a"/>'
        f'<edge source="a" target="a">{data}</edge></graph>'
    )


@pytest.mark.parametrize("key", ['for="edge"', 'for="all"', ""])
@pytest.mark.parametrize(("data", "weight"), [("", 0.25), ('<data key="w">3</data>', 3)])
def test_a_default_holds_whatever_its_key_is_for(tmp_path, key, data, weight):
    (path := tmp_path / "a.graphml").write_text(weighted(data, key, "<default>0.25</default>"))
    assert sl.load(path).synapses.weight.tolist() == [weight]


@pytest.mark.parametrize(
    ("declared", "saved", "name"),
    [
        ("ISO-8859-2", "iso-8859-2", "łódź"),
        ("Shift_JIS", "shift_jis", "細胞"),
        ("ISO-8859-1", "utf-8", "é"),
        ("UTF-8", "cp1252", "é"),
    ],
)
def test_graphml_is_read_in_its_encoding(tmp_path, declared, saved, name):
    body = GRAPHML.format(f'<graph edgedefault="directed"><node id="{name}"/></graph>')
    text = f'<?xml version="1.0" encoding="{declared}"?>{body}'
    (path := tmp_path / "a.graphml").write_text(text, saved)
    assert sl.load(path).neurons.names.tolist() == [name]


def test_an_empty_list_of_links_hides_no_edges(tmp_path):
    (path := tmp_path / "a.json").write_text(PAIR + '"links": [], "edges": [[0, 1]]}')
    assert sl.load(path).synapse_count == 1


def test_too_many_defaults_are_refused(tmp_path):
    key = '<key id="k{0}" attr.name="k{0}" attr.type="int"><default>1</default></key>'
    body = "".join(map(key.format, range(101))) + '<graph edgedefault="directed"/>'
    (path := tmp_path / "a.graphml").write_text(GRAPHML.format(body))
    with pytest.raises(sl.CapacityError, match=r"101 attributes .* the limit is 100"):
        sl.load(path)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", '{"nodes": [', "not JSON"),
        ("a.json", "[" * 10**5, "malformed"),
        ("a.json", "[1, 2]", "no lists 'nodes' and 'edges'"),
        ("a.json", '{"nodes": [{"id": 0}], "edges": [[0, 7]]}', "node 7, which is missing"),
        ("a.json", '{"nodes": [{"id": 0}, {"id": 0}], "edges": []}', "Two nodes have the id 0"),
        ("a.json", '{"nodes": [{"model": "hh"}], "edges": []}', "neuron model 'hh'"),
        ("a.json", '{"nodes": [{"treshold": 2}], "edges": []}', "misspelt 'threshold'"),
        ("a.json", '{"nodes": [], "edges": [], "graph": {"spikeloom": {"version": 9}}}', "Upgrade"),
        ("a.json", PAIR + '"edges": [[0, 1]], "links": [[1, 0]]}', "both 'edges' and 'links'"),
        ("a.json", PAIR + '"edges": [[0, 1]], "edges": []}', "'edges' is given twice"),
        ("a.json", PAIR + '"edges": [], "directed": "false"}', "undirected"),
        ("a.json", PAIR + '"edges": [{"from": 0, "to": 1}]}', "lacks a 'source'"),
        ("a.json", '{"nodes": ["a"], "edges": []}', "A node is 'a'"),
        ("a.graphml", weighted('<data key="w">0,5</data>'), "'a' -> 'a': 'weight' is '0,5'"),
        ("a.graphml", weighted('<data key="w"><b>2</b></data>'), "no plain double"),
        ("a.graphml", weighted('<data key="w">2</data>' * 2), "'weight' is given twice"),
        ("a.graphml", GRAPHML.format("<graph><node/></graph>"), "no id"),
        ("a.graphml", '<!DOCTYPE a [<!ATTLIST a b CDATA "c">]><a/>', "DOCTYPE"),
        ("a.graphml", "<graphml", "damaged or not GraphML"),
        ("a.graphml", '<!DOCTYPE a [<!ENTITY b "c">]><a/>', "entities"),
        ("a.graphml", GRAPHML.format('<graph edgedefault="undirected"/>'), "undirected"),
        (
            "a.graphml",
            GRAPHML.format('<graph edgedefault="directed"><edge source="a" target="b"/></graph>'),
            "'a', which is missing",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_a_faulty_file_is_refused(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(sl.FileError, match=f"{name}: .*{message}"):
        sl.load(tmp_path / name)


def test_fugus_cases_load_and_survive_its_graph(data):
    paths = sorted((data / "fugu").glob("*.json"))
    for path, (circuit, ticks, forced, spikes) in zip(paths, fugu_cases(data), strict=True):
        assert spikes_of(from_fugu(to_fugu(circuit)), forced, ticks) == spikes
        if circuit.neuron_count < 40 and len(forced[0]):
            with pytest.warns(sl.SpikeloomWarning, match="input spikes"):
                assert spikes_of(sl.load(path), forced, ticks) == spikes


def test_parallel_synapses_reach_fugu_through_relays(tmp_path):
    circuit, forced = random_circuit(1)
    with pytest.warns(sl.SpikeloomWarning, match="relay neurons are added"):
        sl.save(circuit, tmp_path / "net.fugu.json")
    stored = json.loads((tmp_path / "net.fugu.json").read_text())
    assert not stored["multigraph"]
    assert stored["nodes"][5]["reset_voltage"] == circuit.neurons.parameters["reset"][5]
    back = sl.load(tmp_path / "net.fugu.json")
    assert spikes_of(back, forced, count=17) == spikes_of(circuit, forced)


def test_a_scaffolds_input_neurons_ignore_their_parameters_and_edges():
    graph, bricks = nx.DiGraph(), nx.DiGraph()
    graph.add_node(
        "sum", threshold=np.array([0.5]), leakage_constant=0.0, neuron_number=1, index=(0,)
    )
    graph.add_node("in", threshold=0.0, potential=1.0, neuron_number=0, brick="Input")
    graph.add_edges_from([("in", "sum", {"delay": 2.9}), ("sum", "in", {"weight": 5})])
    bricks.add_node(0, layer="input", output_lists=[["in"]])
    with pytest.warns(sl.ApproximationWarning, match="cut to whole ticks"):
        circuit = from_fugu(SimpleNamespace(graph=graph, circuit=bricks))
    assert spikes_of(circuit, ([4], [0])) == [[4, 6], [0, 1]]


def test_what_fugu_lacks_is_named():
    with pytest.raises(sl.UnsupportedError, match="which Fugu lacks"):
        to_fugu(everything().frozen())


@pytest.mark.parametrize(
    ("body", "sizes"),
    [
        ('<node id="a"/><node id="a"/>', "2 nodes and 0 edges, but only 1 and 0"),
        ('<node id="a"/></graph><graph><node id="b"/>', "2 nodes and 0 edges, but only 1 and 0"),
        (
            '<node id="a"/>' + '<edge id="e" source="a" target="a"/>' * 2,
            "2 edges, but only 1",
        ),
    ],
)
def test_graphml_loses_no_node_or_edge_in_silence(tmp_path, body, sizes):
    head = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="directed">'
    (path := tmp_path / "a.graphml").write_text(f"{head}{body}</graph></graphml>")
    with pytest.raises(sl.FileError, match=sizes):
        sl.load(path)


@pytest.mark.parametrize(("name", "item"), [("a.graphml", "<node/>"), ("a.json", "[0,0],")])
def test_a_graph_too_large_for_memory_is_refused_unparsed(tmp_path, monkeypatch, name, item):
    monkeypatch.setenv("SPIKELOOM_MEMORY", str(10**8))
    (tmp_path / name).write_text(item * 300_000)
    with pytest.raises(sl.CapacityError, match=f"Reading .*{name}"):
        sl.load(tmp_path / name)


def test_a_name_that_is_not_json_is_traced_to_its_node(tmp_path):
    (path := tmp_path / "a.json").write_text('{"nodes": [{"id": 7, "name_json": ""}], "edges": []}')
    with pytest.raises(sl.FileError, match="brick_json of 7 is not JSON"):
        sl.load(path)
