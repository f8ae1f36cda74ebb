import io

import numpy as np
import pandas as pd
import pytest

import spikeloom as sl
from spikeloom.files import write_traces
from spikeloom.kernels import Engine
from tests.kernels.equations import mixed_circuit


@pytest.fixture
def leaky():
    circuit = sl.Circuit()
    source, cell = circuit.add("lif"), circuit.add("lif", 2, decay=[0.5, 0], brick="cells")
    circuit.connect(source, cell[0], 0.5)
    circuit.connect(source, cell[1], 0.25, rule="pair_stdp")
    return circuit


def test_samples_follow_every_nth_tick_of_the_machine_even_idle_ones(leaky):
    machine, watch = sl.compile(leaky), sl.Watch(potentials="cells", every=2)
    assert machine.run(3, spikes=(2, 0), watch=watch).traces.ticks.tolist() == [0, 2]
    traces = machine.run(4, watch=watch).traces
    assert (traces.ticks.tolist(), traces.neurons.tolist()) == ([4, 6], [1, 2])
    assert traces.potentials.tolist() == [[0.125, 0.25], [0.03125, 0.25]]
    rare = machine.run(3 * 10**12, watch=sl.Watch(potentials=[2], every=10**12)).traces
    assert rare.potentials.tolist() == [[0.25]] * 3
    assert machine.run(0, watch=watch).traces.potentials.shape == (0, 2)


def test_a_backend_that_cannot_probe_gives_the_same_samples(monkeypatch):
    circuit, spikes = mixed_circuit(0)
    circuit.schedule(sl.Trigger(3, every=4), np.arange(100), reward=-1)
    watch = sl.Watch(potentials=[200, 3, 70], weights=circuit.synapses.learning()[::-9], every=3)
    native = sl.simulate(circuit, 40, spikes=spikes, watch=watch, threads=2)
    monkeypatch.setattr(Engine, "probes", False)
    cut = sl.simulate(circuit, 40, spikes=spikes, watch=watch)
    assert np.array_equal(native.spikes, cut.spikes)
    assert native.traces.to_frame().equals(cut.traces.to_frame())


def test_the_frame_and_the_csv_hold_the_same(leaky):
    watch = sl.Watch(potentials=[1], weights=True, every=5)
    traces = sl.simulate(leaky, 20, spikes=([0, 7], [0, 2]), watch=watch).traces
    write_traces(text := io.StringIO(), traces)
    text.seek(0)
    frame = pd.read_csv(text, index_col="tick")
    pd.testing.assert_frame_equal(frame, traces.to_frame(), rtol=1e-14, atol=0)
    assert list(frame) == ["potential 1", "weight 1"]
    assert frame["weight 1"][10] == pytest.approx(0.25 + 0.01 * np.exp(-6 / 20))


@pytest.mark.parametrize(
    ("watch", "error", "message"),
    [
        (sl.Watch(weights=[0]), sl.InputError, "Synapse 0 has no learning rule"),
        (sl.Watch(potentials=[3]), sl.InputError, "names neuron 3"),
        (sl.Watch(potentials="cell"), sl.InputError, "Did you mean 'cells'"),
        (sl.Watch(potentials=True, every=0), sl.InputError, "every must be at least 1"),
        (sl.Watch(), sl.InputError, "has no neuron and no synapse"),
        ([1], sl.InputError, "takes a Watch"),
        (sl.Watch(potentials=True), sl.CapacityError, "less often with every="),
    ],
)
def test_a_wrong_watch_is_refused_before_the_run(leaky, watch, error, message):
    machine = sl.compile(leaky)
    with pytest.raises(error, match=message):
        machine.run(10**14, watch=watch)
    assert machine.tick == 0


@pytest.mark.parametrize(
    ("choice", "ids"),
    [
        ("c", [0, 1, 2, 3]),
        ("c[1]", [0, 1, 2]),
        ("c[1]/low", [0, 1]),
        (["c[10]/low[0]", "c[1]/lower"], [3, 2]),
        (np.True_, [0, 1, 2, 3, 4]),
    ],
)
def test_neurons_are_chosen_by_brick_name_or_the_start_of_a_path(choice, ids):
    circuit = sl.Circuit()
    names = ["c[1]/low[0]", "c[1]/low[1]", "c[1]/lower", "c[10]/low[0]"]
    circuit.add("lif", 4, names=names, brick="c")
    circuit.add("lif", names=[7])
    watch = sl.Watch(potentials=choice, weights=None)
    assert sl.simulate(circuit, 1, watch=watch).traces.neurons.tolist() == ids
    with pytest.raises(sl.UnknownNameError, match=r"no brick or neuron 'c\[1\]/lo'"):
        sl.simulate(circuit, 1, record="c[1]/lo")


def test_traces_are_written_to_a_path(tmp_path):
    circuit, path = sl.Circuit(), tmp_path / "traces.csv"
    circuit.add("lif", bias=0.25)
    write_traces(path, sl.simulate(circuit, 2, watch=sl.Watch(potentials=True)).traces)
    with pytest.raises(sl.InputError, match="a run with watch="):
        write_traces(path, sl.simulate(circuit, 2).traces)
    assert path.read_text() == "tick,potential 0\n0,0.25\n1,0.5\n"
