"""What a model's graph says about which variables are independent."""

from typing import Any

import numpy as np

from spikeloom_inference._arrays import Ints
from spikeloom_inference._graphical.model import PairwiseModel


def colours(model: PairwiseModel) -> Ints:
    """Return few colours for the variables, such that linked ones differ."""
    import networkx as nx

    graph = _graph(model)
    if nx.is_bipartite(graph):
        found = nx.bipartite.color(graph)
    else:
        found = nx.greedy_color(graph, "smallest_last")
    return np.array([found[variable] for variable in graph])


def components(model: PairwiseModel) -> Ints:
    """Return the number of each variable's connected component."""
    import networkx as nx

    numbers = np.empty(len(model), np.int64)
    for number, members in enumerate(nx.connected_components(_graph(model))):
        numbers[list(members)] = number
    return numbers


def side_by_side(model: PairwiseModel, copies: int) -> PairwiseModel:
    """Return a model of independent copies, one after another."""
    shifts = range(0, copies * len(model), len(model))
    tables = {(i + by, j + by): table for by in shifts for (i, j), table in model.pairwise.items()}
    return PairwiseModel(model.unary * copies, tables, names=model.names * copies)


def _graph(model: PairwiseModel) -> Any:
    import networkx as nx

    graph = nx.empty_graph(len(model))
    graph.add_edges_from(model.pairwise)
    return graph
