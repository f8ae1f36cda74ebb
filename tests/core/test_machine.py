import gc
import pickle
import weakref

import numpy as np
import pytest

import spikeloom as sl


@pytest.fixture
def chain():
    circuit = sl.Circuit()
    ids = np.append(circuit.add("lif", 1, brick="head"), circuit.add("lif", 2, brick="tail"))
    circuit.connect(ids[:-1], ids[1:], weight=2, delay=2)
    return circuit


def test_ticks_count_on_and_the_past_is_an_error(chain):
    machine = sl.compile(chain)
    machine.run(3, spikes=([2], [0]))
    with pytest.raises(sl.InputError, match="tick 2, which is past: the machine is at tick 3"):
        machine.run(3, spikes=([2], [0]))
    assert machine.run(5).spikes.ticks.tolist() == [4, 6]


def test_input_for_a_later_run_waits_even_if_the_caller_reuses_its_arrays(chain):
    machine, ticks, neurons = sl.compile(chain), np.array([12]), np.array([2])
    machine.run(5, spikes=(ticks, neurons), currents=([13], [2], [5.0]))
    ticks[0] = 11
    assert machine.run(10, spikes=(ticks, neurons)).spikes.ticks.tolist() == [11, 12, 13]


def test_input_after_a_single_run_gives_a_warning(chain):
    with pytest.warns(sl.SpikeloomWarning, match="goes on to tick 9") as caught:
        sl.simulate(chain, 5, spikes=([9], [0]))
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"spikes": ([0], [3])}, "names neuron 3"),
        ({"spikes": ([0], [-1])}, "names neuron -1"),
        ({"spikes": ([-1], [0])}, "at least 0"),
        ({"spikes": ([0.5], [0])}, "whole number"),
        ({"spikes": ([np.nan], [0])}, "NaN"),
        ({"spikes": ([0, 1], [0, 1, 2])}, "shapes do not match"),
        ({"spikes": [1, 2, 3]}, "pair of arrays"),
        ({"currents": ([0], [0], [np.nan])}, "NaN"),
        ({"currents": np.ones((2, 5))}, r"shape \(ticks, 3\)"),
        ({"record": [7]}, "names neuron 7"),
        ({"record": "tial"}, "Did you mean 'tail'"),
        ({"ticks": -1}, "at least 0"),
        ({"ticks": 1.5}, "whole number"),
        ({"ticks": 2**63}, "at most"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"threads": 0}, "threads must be at least 1"),
        ({"target": "refrence"}, "Did you mean 'reference'"),
        ({"target": None}, "A target is a name"),
    ],
)
def test_bad_arguments_are_refused(chain, arguments, message):
    with pytest.raises(sl.InputError, match=message):
        sl.simulate(chain, **{"ticks": 5, **arguments})


@pytest.mark.parametrize(
    ("record", "neurons"),
    [
        (None, [0, 1, 2]),
        (True, [0, 1, 2]),
        (False, []),
        ([], []),
        (2, [2]),
        ("tail", [1, 2]),
        ({0}, [0]),
    ],
)
def test_record_chooses_neurons(chain, record, neurons):
    assert sl.simulate(chain, 9, spikes=(0, 0), record=record).spikes.neurons.tolist() == neurons


def test_currents_can_be_a_row_for_each_tick(chain):
    machine = sl.compile(chain)
    machine.run(4)
    run = machine.run(2, currents=np.array([[0, 0, 0.75], [0.5, 0, 0.75]]))
    assert np.transpose(run.spikes).tolist() == [[5, 2]]
    assert machine.potentials.tolist() == [0.5, 0, 0]


def test_a_run_has_its_own_cost_and_the_machine_the_total_by_brick(chain):
    machine = sl.compile(chain)
    first, second = machine.run(3, spikes=(0, 0)), machine.run(4)
    assert [(run.cost.ticks, run.cost.spikes) for run in (first, second)] == [(3, 2), (4, 1)]
    assert machine.cost.bricks == {"head": (1, 0, 1), "tail": (2, 2, 2)}


def test_set_changes_potentials_and_is_checked(chain):
    machine = sl.compile(chain)
    machine.run(20)
    machine.set([1, 2], potential=[5, 0.5], threshold=4)
    assert machine.run(1).spikes.neurons.tolist() == [1]
    with pytest.raises(sl.InputError, match="decay must be at most 1"):
        machine.set(0, decay=2)


def test_machine_is_not_changed_by_its_circuit_and_does_not_keep_its_synapses(chain):
    machine, table = sl.compile(chain), weakref.ref(chain.synapses)
    chain.connect(0, chain.add("lif"), weight=2)
    assert chain.synapses is not table()
    gc.collect()
    assert table() is None
    assert machine.run(9, spikes=(0, 0)).spikes.neurons.tolist() == [0, 1, 2]


def test_bad_item_of_a_batch_is_named(chain):
    with pytest.raises(sl.InputError, match=r"Item 1 of the batch: .*neuron 9"):
        sl.compile(chain, threads=2).run_batch(5, spikes=[(0, 0), (0, 9)])


def test_feature_that_the_target_lacks_is_named(chain):
    target = sl.target("reference")
    target.features -= {"learning"}
    with pytest.raises(sl.UnsupportedError, match="does not offer 'learning'"):
        sl.compile(chain, target).learned_circuit()


def test_unknown_option_is_refused():
    with pytest.raises(sl.UnknownNameError, match="no reference option 'bits'"):
        sl.target("reference", bits=8)


def test_export_replaces_only_its_own_unchanged_files(chain, tmp_path):
    machine = sl.compile(chain)
    (tmp_path / "notes.txt").write_text("mine")
    machine.export(tmp_path, ticks=5)
    assert machine.export(tmp_path) == [tmp_path / "circuit.loom"]
    assert not (tmp_path / "spikes.csv").exists()
    (tmp_path / "spikes.csv").write_text("mine")
    with pytest.raises(sl.FileError, match=r"spikes\.csv is not as an export left it"):
        machine.export(tmp_path, ticks=5)
    assert [(tmp_path / name).read_text() for name in ("notes.txt", "spikes.csv")] == ["mine"] * 2


def test_a_run_can_be_pickled(chain):
    run = pickle.loads(pickle.dumps(sl.compile(chain).run(5, spikes=([0], [0]))))
    assert (run.spikes.ticks.tolist(), run.cost.spikes) == ([0, 2, 4], 3)


def test_a_batch_obeys_set_and_warns_of_unused_input(chain):
    machine = sl.compile(chain)
    machine.set([2], threshold=5)
    (run,) = machine.run_batch(9, spikes=(([0], [0]) for _ in range(1)))
    assert run.spikes.neurons.tolist() == [0, 1]
    machine.reset()
    with pytest.warns(sl.SpikeloomWarning, match="goes on to tick 20"):
        (run,) = machine.run_batch(9, spikes=[([0, 20], [0, 0])])
    assert run.spikes.neurons.tolist() == [0, 1, 2]


def test_a_batch_whose_runs_fill_the_memory_between_them_is_stopped(monkeypatch):
    monkeypatch.setenv("SPIKELOOM_MEMORY", "20000000")
    circuit = sl.Circuit()
    circuit.add("lif", 1000, bias=2)
    with pytest.raises(sl.CapacityError, match="of the batch"):
        sl.compile(circuit).run_batch(200, spikes=[None] * 50)


def test_a_line_that_fires_twice_does_not_end_a_program_early():
    circuit = sl.Circuit()
    lines = circuit.add("lif", 2, threshold=[0, 7], bias=1)
    circuit.outputs["y"] = sl.Terminal(sl.Latency(high=99, shape=2), lines)
    assert sl.run(circuit)["y"].tolist() == [0, 7]


def test_a_compiled_program_can_be_set_reset_costed_and_exported(tmp_path):
    program = sl.Program()
    program.output("y", program.input("x", sl.Binary(high=3)))
    machine = sl.compile(program)
    machine.machine.set([1], bias=2)
    assert (machine.run({"x": 1})["y"], machine.cost.spikes) == (3, 2)
    machine.reset()
    assert machine.run({"x": 1})["y"] == 1
    machine.export(tmp_path, {"x": 2})
    assert (tmp_path / "input.csv").read_text() == "tick,neuron\n0,1\n"


def test_a_running_machine_refuses_other_calls_whatever_its_backend(chain):
    class Unguarded(sl.Backend):
        tick = 0

        def advance(self, job):
            job.progress(self.tick)
            return sl.Spikes.joined([])

        def reset(self): ...

        def quiet(self):
            return True

        def counts(self):
            return {"spikes": 0, "synaptic_events": 0}

    class Careless(sl.Target):
        name = "careless"

        def check(self, circuit):
            return sl.Fit("exact")

        def load(self, circuit, *, seed, threads):
            return Unguarded()

    machine = sl.compile(chain, Careless())
    with pytest.raises(sl.UnsupportedError, match="is running"):
        machine.run(1, progress=lambda _: machine.reset())
    assert machine.run(1, progress=lambda _: None).spikes.ticks.size == 0
