"""What test_mpi_target.py has every rank run. Each check compares with `reference`."""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from mpi4py import MPI

import spikeloom as sl
from spikeloom.testing import check_target
from spikeloom_algorithms import shortest_paths
from spikeloom_cluster import Pipeline, Stage, sweep

sys.path.insert(0, str(Path(__file__).parents[3]))
from tests.kernels.equations import mixed_circuit

RANKS = MPI.COMM_WORLD.size


def same(one, other):
    assert all(
        np.asarray(a).tobytes() == np.asarray(b).tobytes() for a, b in zip(one, other, strict=True)
    )


def columns(circuit):
    synapses = circuit.synapses
    rules = [str(synapses.rule[row]) for row in range(len(synapses))]
    tables = synapses.pre, synapses.post, synapses.weight, synapses.delay
    return *tables, rules, *circuit.neurons.parameters.values()


def communities(size=2400, groups=12, between=40, delay=7):
    """Densely wired groups whose ids are shuffled, with a few slow synapses between them."""
    rng, circuit = np.random.default_rng(0), sl.Circuit()
    circuit.add("lif", size, bias=0.06, decay=0.04, p=0.7)
    for members in rng.permutation(size).reshape(groups, -1):
        pre, post = rng.choice(members, (2, 40 * len(members)))
        circuit.connect(pre, post, rng.normal(0, 0.1, len(pre)), rng.integers(1, 4, len(pre)))
    circuit.connect(*rng.integers(size, size=(2, between)), 0.3, delay)
    return circuit


def mixed_circuits():
    for seed, longest, threads in [(0, 6, 1), (1, 300, 2), (2, 3, 1)]:
        circuit, spikes = mixed_circuit(seed, longest=longest, learns=seed < 2)
        circuit.schedule(sl.Trigger(at=20, every=90), np.arange(0, 300, 3), learning=False)
        circuit.schedule(sl.Trigger(at=50, every=90), np.arange(300), learning=True, reward=2)
        currents = [3, 3, 77, 400], [0, 299, 150, 7], [0.3, 0.7, -0.1, 2]
        watch = sl.Watch(potentials=[299, 0, 150], weights=seed < 2, every=60)
        results = []
        for target in ("reference", "mpi"):
            machine = sl.compile(circuit, target, seed=seed, threads=threads)
            first = machine.run(130, spikes=spikes, currents=currents, watch=watch)
            second = machine.run(320, record=np.arange(5, 300, 7))
            counts = machine.cost.spikes, machine.cost.synaptic_events
            state = (
                machine.potentials,
                machine.weights,
                first.traces.potentials,
                first.traces.weights,
            )
            learned = columns(machine.learned_circuit()) if seed < 2 else ()
            results.append([*first.spikes, *second.spikes, counts, *state, *learned])
        assert len(results[0][0]) > 1000
        same(*results)


def order_of_sums():
    rng, circuit = np.random.default_rng(5), sl.Circuit()
    ids = circuit.add("lif", 120, bias=0.3, decay=0.1, p=0.8)
    for shortest in (9, 4, 1):  # Each window is shorter than the last.
        delay = rng.choice([shortest, shortest + 1, 12, 260, 261], (120, 120))
        circuit.connect(ids[:, None], ids, rng.choice([0.1, 0.2, -0.3, 1e-3], (120, 120)), delay)
        ours, theirs = (sl.compile(circuit, target) for target in ("mpi", "reference"))
        same([*ours.run(400).spikes, ours.potentials], [*theirs.run(400).spikes, theirs.potentials])
        assert ours.cost.spikes > 1000
        repeats = ours.cost.resources["exchanges"] - (-(-400 // shortest) if RANKS > 1 else 0)
        assert 0 <= repeats < 10  # An exchange is made again when its buffers must grow.


def partition():
    circuit = communities()
    ours, theirs = (sl.simulate(circuit, 140, target=target) for target in ("mpi", "reference"))
    same(ours.spikes, theirs.spikes)
    whole = sl.kernels.Engine(circuit).nbytes
    assert ours.cost.resources["synapses_between_ranks"] <= 40
    assert ours.cost.resources["exchanges"] < 140 / 7 + 10
    assert ours.cost.resources["synapse_bytes_on_the_fullest_rank"] < 1.2 * whole / RANKS


def empty_ticks():
    circuit = sl.Circuit()
    ids = circuit.add("lif", 8, threshold=0.5)
    circuit.connect(ids[:, None], ids, weight=0.0)
    circuit.connect(ids[:-1], ids[1:], delay=10**11)
    run = sl.simulate(circuit, 10**12, spikes=([5 * 10**9], [0]), target="mpi")
    same(run.spikes, [5 * 10**9 + 10**11 * ids, ids])
    assert run.cost.resources["exchanges"] < 30


def tiny_circuits():
    for size in (0, 1, 2):
        circuit = sl.Circuit()
        ids = circuit.add("lif", size, bias=0.6)
        circuit.connect(ids, ids[::-1], 0.5, rule="pair_stdp")
        machine = sl.compile(circuit, "mpi")
        machine.restore(machine.snapshot())
        same(machine.run(9).spikes, sl.simulate(circuit, 9).spikes)


def programs():
    graph = nx.les_miserables_graph()
    distances, cost = shortest_paths(graph, "Valjean", target="mpi", return_cost=True)
    assert distances == nx.single_source_dijkstra_path_length(graph, "Valjean")
    assert cost.bricks == shortest_paths(graph, "Valjean", return_cost=True)[1].bricks


def errors_reach_every_rank():
    circuit = sl.Circuit()
    circuit.add("lif", 50)
    circuit.connect(0, circuit.add("bayesian"), weight=1e4)
    machine = sl.compile(circuit, "mpi")
    with pytest.raises(sl.DivergenceError, match="neuron 50 overflowed on tick 4"):
        machine.run(10, spikes=([3], [0]))
    machine.reset()
    same(machine.run(10).spikes, sl.simulate(circuit, 10).spikes)
    if RANKS > 1:
        with pytest.raises(sl.InputError, match="same calls on the same circuit"):
            sl.compile(circuit, "mpi", seed=MPI.COMM_WORLD.rank)
        with pytest.raises(sl.InputError, match="a run, but rank 1 for the potentials"):
            machine.potentials if MPI.COMM_WORLD.rank else machine.run(1)


def ranks_that_disagree():
    rank, circuit = MPI.COMM_WORLD.rank, sl.Circuit()
    ids = circuit.add("lif", 6, bias=0.4)
    one, other = (sl.compile(circuit, "mpi") for _ in range(2))
    with pytest.raises(sl.InputError, match="a run, but rank 1 with other arguments"):
        (other if rank else one).run(5)
    with pytest.raises(sl.InputError, match="compile, but rank 1 for a run"):
        one.run(5) if rank else sl.compile(circuit, "mpi")
    for bias, weight in [(0.1 * rank, 1.0), (0.1, 1.0 + rank)]:
        unseeded = circuit.copy()
        unseeded.connect(ids, unseeded.add("lif", bias=bias), weight)
        with pytest.raises(sl.InputError, match="seed whatever is random"):
            sl.compile(unseeded, "mpi")
    same(one.run(9).spikes, sl.simulate(circuit, 9).spikes)


def within_threads_jobs_and_pipelines():
    circuit = sl.Circuit()
    circuit.add("lif", 6, bias=0.4, p=0.5)

    def count(seed, target="mpi"):
        return len(sl.simulate(circuit, 30, target=target, seed=seed).spikes.ticks)

    expected = [count(seed, "reference") for seed in range(4)]
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(count, range(4))) == expected
    assert sweep(count, seeds=4, executor="mpi")["result"] == expected
    pipeline, shared = Pipeline(Stage(count, instances=RANKS - 1)), sl.compile(circuit, "mpi")
    for seed, result in enumerate(pipeline.stream(range(4), plan=pipeline.plan())):
        assert result == count(seed) == expected[seed]
        with pytest.raises(sl.InputError, match="busy with a pipeline"):
            shared.run(1)
    assert shared.run(1).cost.resources["ranks"] == RANKS


def steps_in_numpy():
    def leaky(neurons, tick):
        neurons["potential"] = 0.9 * neurons["potential"] + tick.arriving + 0.3 * tick.uniform(1)
        fired = (neurons["potential"] > 1) | tick.forced
        neurons["potential"][fired] = 0
        return fired

    def hebb(synapses, tick):
        synapses["trace"] = 0.9 * synapses["trace"] + tick.arrived
        synapses["weight"] += 0.01 * synapses["trace"] * tick.fired - 1e-3

    class Plugin:
        @sl.hookimpl
        def spikeloom_neuron_models(self):
            return [sl.NeuronModel("leaky", {"potential": sl.Parameter(0)}, leaky)]

        @sl.hookimpl
        def spikeloom_learning_rules(self):
            return [sl.LearningRule("hebb", {}, hebb, {"trace": 0})]

    sl.installed().register(Plugin(), "mine")
    rng, circuit = np.random.default_rng(0), sl.Circuit()
    plain, own = circuit.add("lif", 60, decay=1.0), circuit.add("leaky", 9)  # Only on some ranks.
    circuit.connect(own[:, None], plain, rng.normal(0.3, 0.5, (9, 60)), 4)
    circuit.connect(plain[:, None], own, rng.normal(0, 0.05, (60, 9)), 5, rule="hebb")
    results = []
    for target in ("reference", "mpi"):
        first, second = (sl.compile(circuit, target) for _ in range(2))
        early = first.run(25).spikes
        second.restore(first.snapshot())
        results.append([*early, *second.run(25).spikes, second.potentials, second.weights])
    assert len(results[0][2]) > 50
    same(*results)


def conformance():
    check_target("mpi")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        globals()[name]()
