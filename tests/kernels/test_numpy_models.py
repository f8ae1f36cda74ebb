"""Models and rules as a stranger writes them: in NumPy, through the hooks."""

import signal

import numpy as np
import pytest

import spikeloom as sl


def step_lif(neurons, tick):
    neurons["potential"] += tick.arriving + neurons["bias"]
    above = neurons["potential"] > neurons["threshold"]
    fired = tick.forced | (above & (tick.uniform(0) <= neurons["p"]))
    leaked = neurons["potential"] * (1 - neurons["decay"])
    neurons["potential"] = np.where(fired, neurons["reset"], leaked)
    return fired


def step_stdp(synapses, tick, *, rate):
    synapses["pre"] = synapses["pre"] * np.exp(-1 / 20) + tick.arrived
    synapses["post"] *= np.exp(-1 / 20)
    synapses["weight"] += rate * (tick.fired * synapses["pre"] - tick.arrived * synapses["post"])
    synapses["post"] += tick.fired


@pytest.fixture
def install(register):
    def add(step=step_lif, rule=step_stdp):
        parameters = sl.installed().neuron_models["lif"].parameters
        rate = {"rate": sl.Parameter(0.01)}
        register(
            neuron_models=[sl.NeuronModel("mine", parameters, step)],
            learning_rules=[sl.LearningRule("my_stdp", rate, rule, {"pre": 0, "post": 0})],
        )

    return add


def network(model="mine", rule="my_stdp"):
    rng, circuit = np.random.default_rng(0), sl.Circuit()
    for kind in (model, "lif", model):
        circuit.add(kind, 45, decay=0.1, bias=rng.uniform(0, 0.2, 45), p=0.7)
    circuit.add("poisson", 15, rate=0.2)
    for learns in (None, rule):
        pre, post = rng.integers(150, size=(2, 900))
        circuit.connect(
            pre, post, rng.uniform(-0.3, 0.3, 900), rng.integers(1, 5, 900), rule=learns
        )
    circuit.schedule(30, np.arange(20, 70), reward=-1, bias=0.15)
    circuit.schedule(50, np.arange(30), learning=False)
    return circuit


def test_numpy_versions_equal_the_compiled_ones(install):
    install()
    watch = sl.Watch(potentials=True, weights=True, every=7)
    mine, compiled = (
        sl.simulate(circuit, 100, spikes=(5, [0, 1, 50]), watch=watch, threads=2, seed=9)
        for circuit in (network(), network("lif", "pair_stdp"))
    )
    assert len(mine.spikes.ticks) > 500
    assert all(map(np.array_equal, mine.spikes, compiled.spikes))
    np.testing.assert_allclose(mine.traces.potentials, compiled.traces.potentials, atol=1e-12)
    np.testing.assert_allclose(mine.traces.weights, compiled.traces.weights, atol=1e-12)


def test_their_state_is_in_snapshots_and_goes_with_the_reset(install, tmp_path):
    install()
    machine, other = sl.compile(network()), sl.compile(network())
    first = machine.run(40).spikes
    sl.save(machine.snapshot(), tmp_path / "state")
    other.restore(sl.load_snapshot(tmp_path / "state"))
    assert all(map(np.array_equal, other.run(40).spikes, machine.run(40).spikes))
    assert np.array_equal(other.weights, machine.weights)
    machine.reset()
    assert all(map(np.array_equal, machine.run(40).spikes, first))


def test_further_draws_are_independent(install):
    install(lambda _, tick: (tick.uniform(0) <= 0.5) & (tick.uniform(1) <= 0.5))
    circuit = sl.Circuit()
    circuit.add("mine", 100)
    assert len(sl.simulate(circuit, 100).spikes.ticks) == pytest.approx(2500, abs=150)


def test_ctrl_c_in_a_step_leaves_the_machine_between_ticks(install):
    def interrupted(neurons, tick):
        if tick.tick == 10 and not calls:
            calls.append(signal.raise_signal(signal.SIGINT))
        return step_lif(neurons, tick)

    calls = []
    install(interrupted)
    machine, unbroken = sl.compile(network()), sl.compile(network())
    with pytest.raises(KeyboardInterrupt):
        machine.run(10**9)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    machine.run(5)
    unbroken.run(machine.tick)
    assert np.array_equal(machine.weights, unbroken.weights)


@pytest.mark.parametrize(
    ("steps", "error", "message"),
    [
        ({"step": lambda *_: 1 / 0}, ZeroDivisionError, "division"),
        ({"step": lambda *_: [0, 1]}, sl.InputError, "a boolean for each of its 90 neurons"),
        (
            {"step": lambda n, tick: n.update(potential=n["bias"] * np.nan) or tick.forced},
            sl.DivergenceError,
            "potential of neuron 0 became nan on tick 0",
        ),
        ({"step": lambda n, t: n.update(v=0) or t.forced}, sl.InputError, r"removed \['v'\]"),
        ({"rule": lambda s, *_, **__: s.update(weight=np.inf)}, sl.DivergenceError, "synapse 900"),
    ],
)
def test_a_faulty_step_is_named_and_stops_the_machine(install, steps, error, message):
    install(**steps)
    machine = sl.compile(network())
    with pytest.raises(error, match=message):
        machine.run(5)
    with pytest.raises(sl.UnsupportedError, match="Reset the machine"):
        machine.run(5)
    assert np.isfinite(machine.weights).all()


@pytest.mark.parametrize(
    ("kind", "parameters", "message"),
    [
        (sl.NeuronModel, {"gain": 0.5}, "must be a Parameter"),
        (sl.NeuronModel, {"count": sl.Parameter(0)}, "Rename it"),
        (sl.LearningRule, {"delay": sl.Parameter(0)}, "Rename it"),
    ],
)
def test_a_parameter_that_could_not_be_given_is_refused(kind, parameters, message):
    with pytest.raises(sl.InputError, match=message):
        kind("mine", parameters)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda s, tick: s["weight"] + 1, "returned a value"),
        (lambda s, tick: s.update(weight=np.zeros(5)), "must leave 2 real numbers in 'weight'"),
        (lambda s, tick: s.update(weight=None), "must leave 2 real numbers"),
    ],
)
def test_a_rule_whose_change_cannot_be_kept_says_so(register, step, message):
    register(learning_rules=[sl.LearningRule("mine", {}, step)])
    circuit = sl.Circuit()
    circuit.connect(circuit.add("lif", 2), 0, rule="mine")
    with pytest.raises(sl.InputError, match=message):
        sl.simulate(circuit, 1)
