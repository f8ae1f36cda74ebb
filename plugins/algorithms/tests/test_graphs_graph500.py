import networkx as nx
import numpy as np
import pytest
from scipy import stats

import spikeloom as sl
from spikeloom_algorithms import Graph500, KroneckerGraph

GRAPH = KroneckerGraph(8, edge_factor=4)


def distances_in(graph, lengths, root):
    network = nx.empty_graph(graph.node_count, nx.MultiGraph)
    network.add_weighted_edges_from(zip(graph.starts, graph.ends, lengths, strict=True))
    reached = nx.single_source_dijkstra_path_length(network, root)
    return np.array([reached.get(node, np.inf) for node in network])


def test_edges_fall_in_the_quarters_as_specified():
    graph = KroneckerGraph(2, edge_factor=20_000)
    counts = np.bincount(4 * graph.starts + graph.ends)
    quarters = np.array([[0.57, 0.19], [0.19, 0.05]])
    expected = np.sort(np.kron(quarters, quarters), axis=None) * 80_000
    assert stats.chisquare(np.sort(counts), expected).pvalue > 0.001
    assert stats.kstest(graph.weights, "uniform").pvalue > 0.001


def test_a_seed_fixes_the_graph_and_shuffles_its_hub():
    first, again, other = (KroneckerGraph(10, seed=seed) for seed in (1, 1, 2))
    assert (first.node_count, len(first.starts)) == (1024, 16 * 1024)
    assert np.array_equal([first.starts, first.weights], [again.starts, again.weights])
    assert np.bincount(first.starts).argmax() != np.bincount(other.starts).argmax()


def test_roots_are_different_nodes_with_a_neighbour():
    pairs = zip(GRAPH.starts, GRAPH.ends, strict=True)
    linked = {node for a, b in pairs if a != b for node in (a, b)}
    assert len(set(GRAPH.roots()) & linked) == 64
    assert sorted(GRAPH.roots(1000)) == sorted(linked)
    assert not KroneckerGraph(0).roots().size


@pytest.mark.parametrize(
    ("name", "bits"),
    [("search", 8), ("shortest_paths", 2), ("shortest_paths", 8), ("shortest_paths", 24)],
)
def test_one_circuit_gives_valid_trees_from_many_roots(name, bits):
    kernel = Graph500(GRAPH, name, bits=bits)
    lengths = np.ones(1024) if name == "search" else np.ceil(GRAPH.weights * 2**bits) / 2**bits
    for root in range(12):
        tree = kernel.run(root)
        kernel.validate(root, tree.parents, tree.distances)
        expected = distances_in(GRAPH, lengths, root)
        assert tree.distances.tolist() == expected.tolist()
        assert kernel.traversed_edges(tree.parents) == np.isfinite(expected[GRAPH.ends]).sum()


@pytest.mark.parametrize(("scale", "edge_factor"), [(0, 0), (0, 16), (1, 1), (3, 0)])
def test_the_smallest_graphs(scale, edge_factor):
    kernel = Graph500(KroneckerGraph(scale, edge_factor=edge_factor), "shortest_paths")
    tree = kernel.run(0)
    kernel.validate(0, tree.parents, tree.distances)


@pytest.mark.parametrize("name", ["search", "shortest_paths"])
def test_validation_catches_a_breach_of_each_rule(name):
    kernel, root = Graph500(GRAPH, name), GRAPH.roots()[0]
    tree, network = kernel.run(root), nx.Graph(zip(GRAPH.starts, GRAPH.ends, strict=True))
    leaves = np.setdiff1d(np.flatnonzero(tree.parents >= 0), tree.parents)
    leaf = leaves[tree.distances[leaves].argmax()]
    parent, distance = tree.parents[leaf], tree.distances[leaf]
    detours = tree.distances[GRAPH.starts] + kernel.lengths
    longer = (detours > tree.distances[GRAPH.ends]) & (GRAPH.starts != GRAPH.ends)
    edge = np.flatnonzero(longer & np.isin(GRAPH.ends, leaves))[0]
    assert leaf not in network[root]
    for rule, node, new_parent, new_distance in [
        (1, parent, leaf, tree.distances[parent]),
        (1, root, -1, 0),
        (1, leaf, 256, distance),
        (2, leaf, parent, distance - 2**-8),
        (2, leaf, parent, np.nan),
        (3, GRAPH.ends[edge], GRAPH.starts[edge], detours[edge]),
        (4, leaf, -1, np.inf),
        (4, tree.parents.argmin(), -1, 1),
        (5, leaf, root, distance),
    ]:
        parents, distances = tree.parents.copy(), tree.distances.copy()
        parents[node], distances[node] = new_parent, new_distance
        with pytest.raises(sl.InputError, match=f"rule {rule}"):
            kernel.validate(root, parents, distances)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: KroneckerGraph(-1), "scale must be at least 0"),
        (lambda: KroneckerGraph(10**9), "at most 30"),
        (lambda: KroneckerGraph(30, edge_factor=10**6), "edges needs about"),
        (lambda: Graph500(nx.path_graph(2)), "takes a KroneckerGraph"),
        (lambda: Graph500(GRAPH, "shortest_path"), "Did you mean 'shortest_paths'"),
        (lambda: Graph500(GRAPH, bits=25), "at most 24"),
        (lambda: Graph500(GRAPH).run(256), "below 256"),
        (lambda: Graph500(GRAPH).validate(0, [0], [0]), "256 signed integers"),
    ],
)
def test_bad_input_names_its_cause(mistake, message):
    with pytest.raises(sl.SpikeloomError, match=message):
        mistake()
