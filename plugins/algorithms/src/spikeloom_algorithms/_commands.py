"""The commands `paths` and `demo`."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from decimal import MAX_PREC, Context, Decimal
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom import cli
from spikeloom.files import write_table
from spikeloom_algorithms._graphs.edge_file import read_edges
from spikeloom_algorithms._graphs.graph import Graph, exact_array
from spikeloom_algorithms._graphs.shortest_paths import ShortestPaths, paths_program
from spikeloom_algorithms._order.sort import Sort

_DEMO_SOURCE = "Valjean"
_NAMES_SHOWN = 4


def _paths_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "edges", metavar="EDGES.csv", help="rows of from, to and an optional length"
    )
    parser.add_argument("--source", required=True, metavar="NODE", help="where the paths begin")
    parser.add_argument("--directed", action="store_true", help="edges run one way only")
    cli.add_header_arguments(parser)
    cli.add_target_arguments(parser)


def _paths(arguments: Namespace) -> None:
    target = cli.chosen_target(arguments)
    edges = read_edges(arguments.edges, header=arguments.header)
    graph = Graph(edges.nodes, edges.tails, edges.heads, exact_array(edges.lengths))
    source = graph.index_of(edges.spelling_of(arguments.source))
    program = paths_program(ShortestPaths(graph if arguments.directed else graph.both_ways()))
    with cli.progress_line("tick") as progress:
        result = sl.run(
            program,
            {"source": source},
            target=target,
            seed=arguments.seed,
            threads=arguments.threads,
            progress=progress,
        )
    rows = zip(edges.nodes, _exact_distances(result), strict=True)
    write_table(sys.stdout, ["node", "distance"], rows)
    print(result.cost, file=sys.stderr)


def _exact_distances(result: sl.Result) -> Iterator[str]:
    """Decode whole steps and scale them as decimals, since a float would lose digits."""
    port: sl.Terminal[sl.Latency] = result.circuit.outputs["distances"]
    in_steps = port.coding.replace(high=port.coding.highest, resolution=1)
    exact = Context(MAX_PREC)
    resolution = exact.divide(*map(Decimal, port.coding.resolution.as_integer_ratio()))
    for steps in in_steps.decode(port.spikes_in(result.spikes)).tolist():
        yield (
            "inf"
            if steps == np.inf
            else f"{exact.multiply(int(steps), resolution).normalize(exact):f}"
        )


def _demo_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--plot", default="spikeloom-demo.png", metavar="PICTURE", help="default: %(default)s"
    )


def _demo(arguments: Namespace) -> int:
    import networkx as nx

    leads = cli.silence_unless_leading(sl.installed().targets)
    graph = nx.les_miserables_graph()
    paths, program = ShortestPaths(graph), sl.Program()
    distances = paths(program.input("source", sl.OneHot(len(graph))))
    program.output("distances", distances)
    program.output("sorted", Sort()(distances))
    inputs = {"source": paths.nodes.index(_DEMO_SOURCE)}
    dijkstra = nx.single_source_dijkstra_path_length(graph, _DEMO_SOURCE)
    expected = [dijkstra[node] for node in graph]

    title = f"Shortest paths from {_DEMO_SOURCE} in Les Misérables, then sorted"
    print(f"{title}: {len(graph)} characters, {graph.number_of_edges()} links\n")
    reference = sl.run(program, inputs, record=True)
    _print_by_distance(list(graph), reference["distances"])
    if leads:
        sl.plot_raster(reference, arguments.plot, title=title)
    print(f"\nThe raster of its spikes is in {arguments.plot}\n", flush=True)
    with cli.progress_line("target", len(sl.installed().targets)) as progress:
        comparison = sl.compare(program, inputs, progress=progress)
    status = 0
    for target, trial in comparison.items():
        if not isinstance(trial.result, sl.Result):
            print(f"{target}: not run. {' '.join(trial.notes or trial.fit.reasons)}")
            continue
        right = [list(values) for values in trial.result.values()] == [expected, sorted(expected)]
        print(f"{target}: {'equals' if right else 'DIFFERS from'} Dijkstra's answer")
        status |= not right
    sys.stdout.flush()
    print(f"\n{comparison}", file=sys.stderr)
    return status


def _print_by_distance(names: list[str], distances: Any) -> None:
    print("distance  characters")
    for distance in np.unique(distances):
        here = [names[index] for index in np.flatnonzero(distances == distance)]
        more = f" and {len(here) - _NAMES_SHOWN} more" if len(here) > _NAMES_SHOWN else ""
        print(f"{distance:8g}  {', '.join(here[:_NAMES_SHOWN])}{more}")


PATHS = sl.Command(
    "paths",
    "print each node's distance from a source as CSV (inf: unreachable)",
    "spikeloom paths roads.csv --source Paris",
    _paths_arguments,
    _paths,
)
DEMO = sl.Command(
    "demo",
    "find shortest paths in a real graph on every installed target",
    "spikeloom demo --plot raster.png",
    _demo_arguments,
    _demo,
)
