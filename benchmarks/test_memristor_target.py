"""The target `memristor` beside `reference` and under faults, and the solver of the wires."""

import time
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import splu

import spikeloom as sl
from benchmarks.cases import Case
from benchmarks.machines import to_circuit
from benchmarks.report import figure, markdown
from spikeloom_algorithms import shortest_paths
from spikeloom_memristor import Faults, MemristorArray

pytestmark = pytest.mark.filterwarnings("ignore::spikeloom.ApproximationWarning")

SCALES = {"wavefront": 1, "sparse": 1, "layers": 1, "balanced": 0.1, "poisson": 0.2}
FAULTS = {
    "write_variation": (0.02, 0.05, 0.1, 0.2),
    "read_noise": (0.02, 0.05, 0.1, 0.2),
    "stuck_on": (0.0001, 0.001, 0.01, 0.1),
    "wire_resistance": (1, 10, 100, 1000),
}
SEEDS = 10


def timed(function, *arguments, **options):
    began = time.process_time()
    return function(*arguments, **options), time.process_time() - began


def fastest_run(machine, network):
    laps = []
    for _ in range(3):
        machine.reset()
        laps.append(timed(machine.run, network.ticks, spikes=network.forced()))
    return min(laps, key=lambda lap: lap[1])


def show(capsys, rows, labels=1):
    with capsys.disabled():
        print(f"\n{markdown(rows, labels)}")


def test_speed_and_memory_beside_reference(capsys):
    rows = []
    for workload, scale in SCALES.items():
        network = Case(workload, scale=scale).generate()
        circuit = to_circuit(network)
        expected, their_seconds = fastest_run(sl.compile(circuit), network)
        tracemalloc.start()
        machine, compiling = timed(sl.compile, circuit, "memristor")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        run, seconds = fastest_run(machine, network)
        assert np.array_equal(run.spikes, expected.spikes)
        rows.append(
            {
                "network": workload,
                "synapses": f"{network.synapses:,}",
                "tiles": f"{run.cost.resources['tiles']:,}",
                "compile (s)": figure(compiling),
                "peak (bytes a synapse)": figure(peak / network.synapses),
                "run (s)": figure(seconds),
                "run / reference's": figure(seconds / their_seconds),
            }
        )
    show(capsys, rows)


def test_shortest_paths_under_faults(capsys):
    graph, rows = nx.les_miserables_graph(), []
    expected = nx.single_source_dijkstra_path_length(graph, "Valjean")
    assert shortest_paths(graph, "Valjean", target="memristor") == expected
    for fault, sizes in FAULTS.items():
        shares = []
        for size in sizes:
            target = sl.target("memristor", **{fault: size})
            runs = [shortest_paths(graph, "Valjean", target=target, seed=s) for s in range(SEEDS)]
            shares.append(np.mean([run[node] == expected[node] for run in runs for node in graph]))
        assert shares[-1] < 1
        cells = ", ".join(
            f"{size:g}: {share:.0%}" for size, share in zip(sizes, shares, strict=True)
        )
        rows.append({"fault": f"`{fault}`", "size: distances that are right": cells})
    show(capsys, rows, labels=2)


def sparse_solution(cells, ohms):
    """The same matrix from SciPy's LU of the nodal equations, with one solution for each column."""
    rows, columns = cells.shape

    def wire(nodes):
        """Grounded beside its first node, and open past its last."""
        diagonal = np.append(np.full(nodes - 1, 2.0), 1)
        return (
            sparse.diags_array([-1, diagonal, -1], offsets=[-1, 0, 1], shape=(nodes, nodes)) / ohms
        )

    devices = sparse.diags_array(cells.ravel())
    along_rows = sparse.kron(sparse.eye_array(rows), wire(columns))
    along_columns = sparse.kron(wire(rows).tocsr()[::-1, ::-1], sparse.eye_array(columns))
    nodal = sparse.block_array(
        [[along_rows + devices, -devices], [-devices, along_columns + devices]], format="csc"
    )
    ends = np.zeros((2 * cells.size, columns))
    ends[-columns:] = np.eye(columns) / ohms
    return splu(nodal, "MMD_AT_PLUS_A").solve(ends)[: cells.size : columns] / ohms


def test_wires_beside_a_sparse_solver(capsys):
    rows = []
    for shape in (64, 64), (192, 50), (784, 50):
        weights = np.random.default_rng(0).random(shape)
        array = MemristorArray(weights, faults=Faults(wire_resistance=1))
        effective, seconds = timed(array.effective_conductances)
        expected, their_seconds = timed(sparse_solution, array.conductances, 1)
        np.testing.assert_allclose(effective, expected, rtol=1e-7)
        rows.append(
            {
                "weights": "{} x {}".format(*shape),
                "current lost": f"{1 - effective.sum() / array.conductances.sum():.0%}",
                "solve (s)": figure(seconds),
                "SciPy's `splu` (s)": figure(their_seconds),
            }
        )
    show(capsys, rows)
