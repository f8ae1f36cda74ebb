import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spikeloom as sl


def pulsing():
    """Neuron 1 fires on ticks 2, 3, 12, 13 and 22."""
    circuit, on = sl.Circuit(), sl.Trigger(at=2, every=10, until=25)
    circuit.add("lif", 2)
    circuit.schedule(on, 1, bias=2)
    circuit.schedule(on.after(2), 1, bias=0)
    circuit.schedule(23, [0, 1], bias=[0, 5])
    circuit.schedule(23, 1, bias=0)
    return circuit


@given(
    at=st.lists(st.integers(0, 40), max_size=4),
    every=st.none() | st.integers(1, 15),
    until=st.none() | st.integers(0, 60),
    later=st.integers(0, 9),
)
def test_a_trigger_has_the_ticks_that_it_lists(at, every, until, later):
    ticks = {t + later for a in at for t in range(a, 200 if until is None else until, every or 200)}
    trigger = sl.Trigger(at, every=every, until=until).after(later)
    for now in range(100):
        assert trigger.next(now) == min((t for t in ticks if t >= now), default=None)


@pytest.mark.parametrize("step", [1, 3, 60])
def test_policies_act_in_order_however_the_run_is_cut(step):
    machine = sl.compile(pulsing())
    for _ in range(2):
        spikes = sl.Spikes.joined([machine.run(step).spikes for _ in range(60 // step)])
        assert spikes.ticks.tolist() == [2, 3, 12, 13, 22]
        machine.reset()


def test_input_and_batches_pass_through_policies():
    runs = sl.compile(pulsing(), threads=2).run_batch(14, spikes=[([1, 2, 12], 0), None])
    assert [run.spikes.ticks.tolist() for run in runs] == [[1, 2, 2, 3, 12, 12, 13], [2, 3, 12, 13]]


def test_policies_survive_files_graphs_and_inclusion(tmp_path):
    sl.save(pulsing(), tmp_path / "net.loom")
    outer = sl.Circuit()
    outer.add("relu", 3)
    ids = outer.include(sl.Circuit.from_networkx(sl.load(tmp_path / "net.loom").to_networkx()))
    spikes = sl.simulate(outer, 60).spikes
    assert (spikes.ticks.tolist(), set(spikes.neurons)) == ([2, 3, 12, 13, 22], {ids[1]})
    assert not len(sl.simulate(outer.frozen(), 60).spikes.ticks)


class Pulses(sl.Brick):
    inputs = {"x": sl.Binary}

    def layout(self, x):
        return sl.Layout(sl.Count(high=30), depth=0, neurons=2, synapses=0)

    def build(self, circuit, x):
        return circuit.include(pulsing())[1]

    def function(self, x):
        return 5


class Late(sl.Brick):
    inputs = {"x": sl.Binary}

    def layout(self, x):
        return sl.Layout(x, depth=100, neurons=0, synapses=0)

    def build(self, circuit, x):
        return sl.Delayed(x.neurons, 100)

    def function(self, x):
        return x


def test_a_bricks_policies_count_from_its_start_and_keep_a_silent_program_going():
    program = sl.Program()
    program.output("count", Pulses()(Late()(program.input("x", sl.Binary(high=1)))))
    result = sl.run(program, {"x": 0})
    assert (result["count"], result.spikes.ticks[0]) == (5, 102)


def test_a_target_that_cannot_set_refuses_policies():
    target = sl.target("reference")
    target.features -= {"set"}
    assert sl.check(pulsing(), target).reasons == (
        "It does not offer 'set', which the policy on bias needs. Choose a target that does.",
    )


@pytest.mark.parametrize(
    ("when", "neurons", "changes", "message"),
    [
        (0, 7, {"bias": 1}, "names neuron 7, but the circuit has neurons 0 to 1"),
        (0, 0, {"biass": 1}, "Did you mean 'bias'"),
        (0, 0, {"learning": 0.5}, "learning must be a whole number"),
        (0, 0, {}, "must change something"),
        (-1, 0, {"bias": 1}, "tick must be at least 0"),
    ],
)
def test_a_wrong_policy_is_refused_where_it_is_written(when, neurons, changes, message):
    with pytest.raises(sl.InputError, match=message):
        pulsing().schedule(when, neurons, **changes)


def test_an_included_circuit_takes_its_place_and_names():
    inner, outer = sl.Circuit(), sl.Circuit()
    inner.connect(inner.add("lif", brick="a"), inner.add("relu"), 3, 2, rule="pair_stdp")
    for name in "xy":
        outer.include(inner, brick=name, names=[f"{name}0", f"{name}1"], positions=np.eye(3)[:2])
    assert outer.describe(2) == "neuron 2 ('y0') of 'y/a'"
    assert (outer.synapses.pre.tolist(), outer.synapses.learning().tolist()) == ([0, 2], [0, 1])
    assert sl.simulate(outer, 9, spikes=(0, 2)).spikes.neurons.tolist() == [2, 3, 3, 3]


def test_policies_and_set_take_names():
    circuit = sl.Circuit()
    circuit.add("lif", 2, brick="pair")
    circuit.add("lif", names=["lone"])
    circuit.schedule(1, "pair", potential=2)
    machine = sl.compile(circuit)
    machine.set("lone", potential=2)
    assert np.array_equal(machine.run(3).spikes, [[0, 1, 1], [2, 0, 1]])


def test_a_policy_that_ends_before_it_begins_is_not_kept_in_silence():
    with pytest.warns(sl.SpikeloomWarning, match="never takes effect: it begins on tick 100"):
        pulsing().schedule(sl.Trigger(100, every=5, until=50), 0, bias=1)
