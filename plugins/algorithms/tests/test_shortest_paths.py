import csv
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

import spikeloom as sl
from spikeloom.testing import check_brick
from spikeloom_algorithms import Cap, Convert, ShortestPaths, Sort, shortest_paths


@st.composite
def graphs(draw, lengths=st.sampled_from([0, 0, 1, 1, 2, 3, 7, 300, 10**6])):  # noqa: B008
    count = draw(st.integers(1, 12))
    graph = nx.empty_graph(count, draw(st.sampled_from([nx.MultiGraph, nx.MultiDiGraph])))
    node = st.integers(0, count - 1)
    graph.add_weighted_edges_from(draw(st.lists(st.tuples(node, node, lengths), max_size=30)))
    return graph


def by_dijkstra(graph, source):
    reached = nx.single_source_dijkstra_path_length(graph, source)
    return {node: reached.get(node, np.inf) for node in graph}


def running(brick):
    program = sl.Program()
    for name, port in brick(program.input("source", sl.OneHot(len(brick.nodes)))).items():
        program.output(name, port)
    return sl.compile(program)


@given(graphs())
def test_distances_equal_dijkstra(graph):
    assert shortest_paths(graph, 0) == by_dijkstra(graph, 0)


@settings(max_examples=40)
@given(graphs(), st.sampled_from(["turns", "lanes"]))
def test_predecessors_form_a_tree_of_shortest_paths_from_every_source(graph, variant):
    machine = running(ShortestPaths(graph, predecessors=True, variant=variant))
    for source in graph:
        result, expected = machine.run({"source": source}), by_dijkstra(graph, source)
        assert result["distances"].tolist() == list(expected.values())
        before = result["predecessors"]
        assert before[source] == source
        for node, distance in expected.items():
            assert (before[node] == -1) == (distance == np.inf)
            path = [node]
            while distance < np.inf and path[-1] != source:
                path.append(before[path[-1]])
                assert len(path) <= len(graph)
            assert distance == np.inf or nx.path_weight(graph, path[::-1], "weight") == distance


@settings(max_examples=20)
@given(graphs(), st.booleans())
def test_brick_checker_passes(graph, predecessors):
    check_brick(ShortestPaths(graph, predecessors=predecessors), sl.OneHot(len(graph)), examples=3)


@settings(max_examples=20)
@given(graphs(st.sampled_from([0, 0, 1, 2, 5])), st.sampled_from(["turns", "lanes"]))
def test_results_flow_on_into_other_codings(graph, variant):
    program = sl.Program()
    ports = ShortestPaths(graph, predecessors=True, variant=variant)(
        program.input("s", sl.Binary(high=len(graph) - 1))
    )
    capped = Cap(60)(Sort()(ports.distances)) if ports.distances.coding.resolution == 1 else None
    program.output("before", Convert(sl.Serial)(ports["predecessors"]))
    for kind in (sl.Binary, sl.Count) if capped else ():
        program.output(kind.name, Convert(kind)(capped))
    check_brick(program, sl.Binary(high=len(graph) - 1), examples=3)


def test_lanes_agree_on_both_sides_of_each_relay():
    rng, graph = np.random.default_rng(0), nx.gnp_random_graph(40, 0.5, seed=0, directed=True)
    for *_, attributes in graph.edges(data=True):
        attributes["weight"] = rng.choice([30, 31, 32, 62, 63, 527, 528])
    check_brick(ShortestPaths(graph, predecessors=True), sl.OneHot(40), examples=5)


def test_one_call_names_the_predecessors():
    roads = nx.DiGraph()
    roads.add_weighted_edges_from([("a", "c", 3), ("a", (1, 2), 1), ((1, 2), "c", 1), (0, "a", 1)])
    (distances, before), cost = shortest_paths(roads, "a", predecessors=True, return_cost=True)
    assert distances == by_dijkstra(roads, "a")
    assert before == {"a": "a", "c": (1, 2), (1, 2): "a", 0: None}
    assert cost.spikes > 0


def test_lengths_too_long_for_lanes_take_turns():
    graph = nx.DiGraph([(0, 1, {"weight": 2**58 + 1}), (1, 2, {"weight": 2})])
    assert shortest_paths(graph, 0, predecessors=True)[1] == {0: 0, 1: 0, 2: 1}
    with pytest.raises(sl.CodingError, match="variant='turns'"):
        running(ShortestPaths(graph, predecessors=True, variant="lanes"))
    with pytest.raises(sl.InputError, match="predecessors=True"):
        ShortestPaths(graph, variant="lanes")


def test_the_designs_example():
    roads = nx.les_miserables_graph()
    assert shortest_paths(roads, source="Valjean", target="reference") == by_dijkstra(
        roads, "Valjean"
    )
    program = sl.Program()
    program.output(
        "sorted", Sort()(ShortestPaths(roads)(program.input("source", sl.OneHot(len(roads)))))
    )
    result = sl.run(program, {"source": 3}, target="reference", seed=0)
    expected = sorted(by_dijkstra(roads, list(roads)[3]).values())
    assert result["sorted"].tolist() == expected
    assert (result.cost.neurons, result.cost.spikes) == (3 * 77, 1 + 2 * 77)
    assert result.cost.ticks == max(expected) + 3 < result.circuit.tick_bound


def test_tick_bound_ignores_the_answer_and_the_run_ends_without_it():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([(0, 1, 1), (1, 2, 1), (0, 2, 10**9)])
    program = sl.Program()
    program.output("d", ShortestPaths(graph)(program.input("source", sl.OneHot(3))))
    result = sl.run(program, {"source": 0})
    assert (result.cost.ticks, result.circuit.tick_bound) == (4, 10**9 + 3)


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.coo_matrix, sparse.lil_array])
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.uint8])
def test_scipy_matrix_is_directed_as_in_scipy(kind, dtype):
    rng = np.random.default_rng(0)
    matrix = kind((rng.integers(1, 200, (60, 60)) * (rng.random((60, 60)) < 0.04)).astype(dtype))
    distances, cost = shortest_paths(matrix, 5, return_cost=True)
    assert distances == dict(enumerate(dijkstra(matrix.tocsr(), indices=5)))
    assert cost.neurons == 120


def test_stored_zero_is_an_edge_and_weight_none_counts_hops():
    matrix = sparse.csr_array(([0.0, 5.0, np.inf], ([0, 1, 2], [1, 2, 3])), shape=(4, 4))
    assert shortest_paths(matrix, 0) == {0: 0, 1: 0, 2: 5, 3: np.inf}
    assert shortest_paths(matrix, 0, weight=None) == {0: 0, 1: 1, 2: 2, 3: 3}


@pytest.mark.parametrize(
    ("lengths", "total"),
    [
        ([0.1, 0.2], 0.3),
        ([np.float32(0.1), np.float32(0.2)], 0.3),
        ([Decimal("1.005"), 2], 3.005),
        ([Fraction(1, 3), Fraction(2, 3)], 1),
        ([1e-30, 2e-30], 3e-30),
        ([1e300, 2e300], 3 * 10**300),
        ([2**58 + 1, 2], 2**58 + 3),
        ([10**30, 10**31], 11 * 10**30),
    ],
)
def test_lengths_are_exact(lengths, total):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(zip("ab", "bc", lengths, strict=True))
    assert shortest_paths(graph, "a")["c"] == total


def test_lengths_too_fine_are_rounded_to_a_stated_resolution():
    matrix = sparse.random_array((300, 300), density=0.03, rng=0)
    with pytest.warns(sl.ApproximationWarning, match="resolution of 1e-15"):
        distances = shortest_paths(matrix, 0)
    np.testing.assert_allclose(list(distances.values()), dijkstra(matrix, indices=0), 0, 1e-13)


@pytest.mark.parametrize(
    ("graph", "source", "message"),
    [
        (nx.les_miserables_graph(), "valjan", "Did you mean 'Valjean'"),
        (sparse.eye_array(3), 3, "no source node 3"),
        (nx.Graph([("a", "b", {"weight": -1})]), "a", "from 'a' to 'b' has length -1"),
        (nx.Graph([("a", "b", {"weight": np.nan})]), "a", "has length nan"),
        (nx.Graph([("a", "b", {"weight": "3"})]), "a", "has length '3'"),
        (nx.Graph(), "a", "no nodes"),
        (sparse.eye_array(2, 3), 0, "square"),
        ([[0, 1], [1, 0]], 0, "NetworkX graph or a SciPy sparse matrix"),
    ],
)
def test_bad_input_names_its_cause(graph, source, message):
    with pytest.raises(sl.InputError, match=message):
        shortest_paths(graph, source)


def test_source_of_another_size_is_refused():
    with pytest.raises(sl.CodingError, match=r"ShortestPaths: .*OneHot\(3\)"):
        ShortestPaths(nx.path_graph(3))(sl.Program().input("source", sl.OneHot(4)))


@pytest.mark.parametrize("directed", [False, True])
def test_command_equals_dijkstra_on_20000_nodes_with_hubs(command, tmp_path, directed):
    rng, graph = np.random.default_rng(1), nx.MultiDiGraph() if directed else nx.MultiGraph()
    ends = rng.integers(0, 20_000, (60_000, 2))
    ends[:12_000, 0], ends[12_000:18_000, 1] = rng.integers(0, 3, 12_000), 7
    cents = rng.integers(1, 9 * 10**8, 60_000) * (rng.random(60_000) > 0.01)
    rows = [
        (f"n{a}", f"n{b}", Decimal(int(c)) / 100) for (a, b), c in zip(ends, cents, strict=True)
    ]
    graph.add_weighted_edges_from(rows)
    (tmp_path / "edges.csv").write_text("".join(f"{a},{b},{length}\n" for a, b, length in rows))
    status, out, _ = command("paths", "edges.csv", "--source", "n0", *["--directed"] * directed)
    header, *found = csv.reader(out.splitlines())
    assert (status, header) == (0, ["node", "distance"])
    assert {node: Decimal(text) for node, text in found} == by_dijkstra(graph, "n0")


def test_command_reads_a_spreadsheets_file_and_writes_plain_csv(command, tmp_path):
    text = "From;To;Length\r\nKöln;Bonn, Süd;0,1\r\nBonn, Süd;C;0,2\r\nC;C;4\r\nC;D;0\r\nE;F;1\r\n"
    (tmp_path / "edges.csv").write_bytes(text.encode("utf-16"))
    status, out, err = command("paths", "edges.csv", "--source", "Köln")
    assert (status, out) == (
        0,
        'node,distance\nKöln,0\n"Bonn, Süd",0.1\nC,0.3\nD,0.3\nE,inf\nF,inf\n',
    )
    assert "12 neurons" in err


def test_command_prints_every_digit_or_warns(command, tmp_path):
    (tmp_path / "fine.csv").write_text("a,b,1000000000.00000001\nb,c,100\n")
    assert command("paths", "fine.csv", "--source", "a")[1].endswith("c,1000000100.00000001\n")
    (tmp_path / "finer.csv").write_text("a,b,1000000000\nb,c,1e-20\n")
    status, out, err = command("paths", "finer.csv", "--source", "a")
    assert (status, out.splitlines()[-1]) == (0, "c,1000000000")
    assert "warning: The lengths are too fine" in err


@pytest.mark.parametrize(
    ("text", "source", "message"),
    [
        ("a,b,1\nb,c,-2\n", "a", "edges.csv, line 2"),
        ("a,b,1\nb,c,far\n", "a", "edges.csv, line 2"),
        ("", "a", "edges.csv, line 1"),
        ("Paris,Lyon,1\n", "paris", "Did you mean 'Paris'"),
    ],
)
def test_command_reports_mistakes_in_a_line(command, tmp_path, text, source, message):
    (tmp_path / "edges.csv").write_text(text)
    status, out, err = command("paths", "edges.csv", "--source", source)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_demo_gives_the_answer_the_cost_and_a_picture(command, tmp_path):
    status, out, err = command("demo")
    assert status == 0
    assert "reference: equals Dijkstra's answer" in out
    assert ["neurons", "231"] in [line.split()[:2] for line in err.splitlines()]
    assert (tmp_path / "spikeloom-demo.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("weight", "message"),
    [("lenght", "Did you mean 'length'"), (lambda *edge: 2, "name of an edge attribute")],
)
def test_an_attribute_that_no_edge_has_is_an_error(weight, message):
    roads = nx.Graph([("a", "b", {"length": 5}), ("b", "c", {})])
    assert shortest_paths(roads, "a", weight="length")["c"] == 6
    with pytest.raises(sl.SpikeloomError, match=message):
        shortest_paths(roads, "a", weight=weight)


def test_lengths_under_another_name_give_a_warning():
    roads = nx.Graph([("A", "B", {"km": 7})])
    with pytest.warns(sl.SpikeloomWarning, match="pass weight='km'"):
        assert shortest_paths(roads, "A")["B"] == 1
    assert shortest_paths(roads, "A", weight="km")["B"] == 7
