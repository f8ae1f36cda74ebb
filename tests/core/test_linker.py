import networkx as nx
import numpy as np
import pytest

import spikeloom as sl
from spikeloom.testing import check_brick
from spikeloom_algorithms import Convert, CrossCorrelation, Delay, Repeat, Sort
from spikeloom_sim_reference import Reference

BITS = sl.Binary(high=1, shape=6)
X, Y = [1, 0, 1, 1, 0, 1], [0, 1, 1, 0, 0, 1]


class Gate(sl.Brick):
    """Fires where more than `threshold` inputs fire on the same tick, so any skew shows."""

    def __init__(self, threshold, kind=sl.Binary, rule=None):
        self.threshold, self.rule, self.inputs = threshold, rule, {"a": kind, "b": kind}

    def layout(self, a, b):
        if a != b:
            raise sl.CodingError(f"{a} and {b} differ.")
        return sl.Layout(a, depth=1, neurons=a.neurons, synapses=2 * a.neurons)

    def build(self, circuit, a, b):
        out = circuit.add("lif", a.coding.neurons, threshold=self.threshold, decay=1)
        circuit.connect([a.neurons, b.neurons], out, rule=self.rule)
        return out

    def function(self, a, b):
        return a & b if self.threshold else a | b


def branching():
    program = sl.Program("branching")
    x, y = (
        program.input("x", sl.Binary(high=15, shape=4)),
        program.input("y", sl.Binary(high=15, shape=4)),
    )
    deep = Convert(sl.Binary)(Sort()(x))
    shallow = Gate(0)(x, y)
    program.output("joined", Gate(1)(Gate(0)(deep, y), b=shallow))
    return program


def correlating(other_branch=None):
    program = sl.Program()
    x, y = program.input("x", BITS), program.input("y", BITS)
    program.output("overlap", CrossCorrelation()(x, y))
    if other_branch:
        program.output("late", Delay(other_branch)(x))
    return program


def test_branches_of_unequal_depth_join_with_no_delay_written():
    machine, rng = sl.compile(branching()), np.random.default_rng(0)
    for x, y in rng.integers(0, 16, (30, 2, 4)):
        expected = (np.sort(x) | y) & (x | y)
        assert machine.run({"x": x, "y": y})["joined"].tolist() == expected.tolist()


def test_waits_fold_into_synapses_and_cost_no_neuron():
    circuit = branching().link()
    assert [len(circuit.neurons.brick.rows(name)) for name in ("Gate", "Gate_2", "Gate_3")] == [
        16
    ] * 3
    assert circuit.synapses.delay.max() > 20


def test_waits_too_long_for_a_target_are_staggered_over_relays():
    class Short(Reference):
        max_delay = 4

    program = sl.Program()
    x = program.input("x", BITS)
    program.output("out", Gate(1)(x, Delay(17)(program.input("y", BITS))))
    circuit = program.link(target=Short())
    assert circuit.synapses.delay.max() == 4
    assert sl.run(circuit, {"x": X, "y": Y})["out"].tolist() == [0, 0, 1, 0, 0, 1]


def test_synapses_that_learn_keep_their_own_delay(register):
    register(learning_rules=[sl.LearningRule("hebb", {})])
    program = sl.Program()
    x = program.input("x", BITS)
    program.output("out", Gate(1, rule="hebb")(x, Delay(9)(x)))
    synapses = program.link().synapses
    assert set(synapses.delay[synapses.rule.rows(("hebb", ()))]) == {1}
    assert set(synapses.delay[synapses.rule.rows(None)]) == {9}


def test_slack_is_spent_on_the_smaller_variant_and_the_cost_shows_it():
    tight, slack = (sl.run(correlating(ticks), {"x": X, "y": Y}) for ticks in (4, 20))
    for result in (tight, slack):
        assert result["overlap"].tolist() == np.correlate(X, Y, "full").tolist()
    assert tight.cost.bricks["CrossCorrelation"].neurons == 2 * 36 + 11 * 3
    assert slack.cost.bricks["CrossCorrelation"].neurons == 11
    assert slack.cost.neurons < tight.cost.neurons
    assert (tight.circuit.tick_bound, slack.circuit.tick_bound) == (5, 21)


def test_linking_for_a_target_picks_the_variant_that_suits_it():
    class Small(Reference):
        def check(self, circuit):
            return sl.Fit("exact") if circuit.neuron_count < 50 else sl.Fit("unsupported", ["Big."])

    assert sl.check(correlating().link(), Small()).verdict == "unsupported"
    result = sl.run(correlating(), {"x": X, "y": Y}, target=Small())
    assert result["overlap"].tolist() == np.correlate(X, Y, "full").tolist()


def test_two_users_of_a_port_share_one_converter():
    program = sl.Program()
    x = program.input("x", sl.Binary(high=7, shape=3))
    program.output("a", Sort()(x))
    program.output("b", Sort()(x, name="again"))
    bricks = program.link().neurons.brick.used()
    assert sorted(bricks) == ["(start)", "Sort", "Sort/BinaryToLatency", "again", "x"]


def test_a_program_is_a_brick_and_its_neurons_remember_both_names():
    narrow = sl.Binary(high=15, shape=4)
    check_brick(branching(), narrow, sl.Count(high=15, shape=4), examples=8)
    outer = sl.Program()
    outer.output("out", branching()(outer.input("p", narrow), y=outer.input("q", narrow)))
    assert "branching/Sort/BinaryToLatency" in outer.link().neurons.brick.used()
    with pytest.raises(sl.CodingError, match="'x' is declared as"):
        branching()(outer.input("wide", sl.Binary(high=16, shape=4)), outer.input("r", narrow))


def test_slack_reaches_into_a_nested_program():
    outer = sl.Program()
    x = outer.input("x", BITS)
    outer.output("overlap", correlating()(x, x))
    outer.output("late", Delay(30)(x))
    result = sl.run(outer, {"x": X})
    assert result.cost.bricks["Program/CrossCorrelation"].neurons == 11
    assert result["overlap"].tolist() == np.correlate(X, X, "full").tolist()


def test_one_port_can_feed_both_inputs_and_several_outputs():
    program = sl.Program()
    x = program.input("x", BITS)
    for name, port in {"and": Gate(1)(x, x), "same": x, "twice": Repeat(2)(x)}.items():
        program.output(name, port)
    assert {k: v.tolist() for k, v in sl.run(program, {"x": X}).items()} == {
        "and": X,
        "same": X,
        "twice": [X, X],
    }


def test_a_brick_can_be_drawn_in_networkx():
    class Not(sl.Brick):
        inputs = {"x": sl.Binary}

        def layout(self, x):
            return sl.Layout(x, depth=1, neurons=1, synapses=2)

        def build(self, circuit, x):
            graph = nx.DiGraph([("go", "not"), ("x", "not", {"weight": -1})])
            graph.nodes["not"]["threshold"] = 0
            return circuit.add_networkx(graph, {"go": circuit.start, "x": x.neurons[0]})["not"]

        def function(self, x):
            return 1 - x

    check_brick(Not(), sl.Binary(high=1), examples=[[0], [1]])


def echo(delay, gates=1, late=0):
    program, stream = sl.Program(), sl.Raster(shape=2)
    port = loop = program.feedback("loop", stream, delay=delay)
    x = program.input("x", stream)
    for _ in range(late):
        x = Gate(0, sl.Raster)(x, x)
    for _ in range(gates):
        port = Gate(0, sl.Raster)(x, port)
    program.close(loop, port)
    program.output("y", port)
    return program


@pytest.mark.parametrize(("delay", "gates", "late"), [(1, 1, 0), (3, 1, 0), (3, 3, 0), (4, 2, 6)])
def test_feedback_port_repeats_its_source_after_its_delay(delay, gates, late):
    x = np.zeros((15, 2), bool)
    x[[1, 5], [0, 1]] = True
    expected = x.copy()
    for tick in range(delay, 15):
        expected[tick] |= expected[tick - delay]
    result = sl.run(echo(delay, gates, late), {"x": x}, ticks=15)
    assert result["y"].tolist() == expected.tolist()
    assert result.circuit.tick_bound is None


def test_loop_deeper_than_its_delay_says_how_much_is_needed():
    with pytest.raises(sl.LinkError, match=r"'loop'.*at least 3"):
        echo(2, gates=3).link()


def test_cycles_without_a_proper_feedback_port_are_refused():
    with pytest.raises(sl.LinkError, match="cycle of bricks"):
        echo(0)
    with pytest.raises(sl.LinkError, match="no neuron"):
        echo(1, gates=0).link()
    program = sl.Program()
    x = program.input("x", sl.Raster())
    program.output("y", y := Gate(0, sl.Raster)(x, x))
    with pytest.raises(sl.LinkError, match="cycle of bricks"):
        program.close(x, y)
    with pytest.raises(sl.LinkError, match="cycle of bricks"):
        program(y)


def test_only_a_streaming_program_takes_ticks():
    with pytest.raises(sl.InputError, match="'y' is a stream"):
        sl.run(echo(1), {"x": [[0, 1]]})
    with pytest.raises(sl.InputError, match="Remove ticks="):
        sl.run(correlating(), {"x": X, "y": Y}, ticks=5)


def test_unbound_ports_are_named():
    program = sl.Program()
    x = program.input("x", BITS)
    with pytest.raises(sl.LinkError, match="input 'b' of Gate is unbound"):
        Gate(0)(x)
    with pytest.raises(sl.LinkError, match="no output"):
        program.link()
    program.output("x", x)
    with pytest.raises(sl.LinkError, match="input 'x' is unbound"):
        sl.run(program)
    program.feedback("loop", sl.Raster())
    with pytest.raises(sl.LinkError, match="'loop' is unbound"):
        program.link()


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda p, x: Gate(0)(x, p.input("y", sl.Binary(high=1, shape=5))), "Gate: Binary.*differ"),
        (lambda p, x: Gate(0, sl.Rate)(x, x), "input 'a' of Gate takes Rate"),
        (lambda p, x: Gate(0)(x, p.input("y", sl.Latency(high=1, shape=6))), "may hold inf"),
        (lambda p, x: Gate(0)(x, [1, 0]), "must be a port"),
        (lambda p, x: Gate(0)(x, x, x), "takes the ports"),
        (lambda p, x: Gate(0)(x, c=x), "no input of Gate 'c'"),
        (lambda p, x: Gate(0)(x, sl.Program().input("y", BITS)), "another program"),
        (lambda p, x: p.input("x", BITS), "has a 'x' already"),
        (lambda p, x: p.input("y", sl.OneHot), "needs a coding"),
        (lambda p, x: sl.run(branching(), {"x": [1] * 4, "why": 1}), "no input 'why'"),
        (lambda p, x: sl.run(correlating(), {"x": X, "y": [2] * 6}), "input 'y'.*cannot carry 2"),
        (lambda p, x: sl.run(correlating(), {"x": X, "y": Y})["overlaps"], "mean 'overlap'"),
        (lambda p, x: sl.simulate(p, 5), r"link\(\) first"),
    ],
)
def test_mistakes_name_their_cause(mistake, message):
    program = sl.Program()
    with pytest.raises(sl.SpikeloomError, match=message):
        mistake(program, program.input("x", BITS))


def test_circuit_too_large_is_refused_before_it_is_built():
    program = sl.Program()
    program.output("sorted", Sort()(program.input("x", sl.Latency(high=9, shape=10**9))))
    with pytest.raises(sl.CapacityError, match=r"neurons and .* synapses needs about .*'Sort'"):
        program.link()


def test_batch_of_values_equals_single_runs():
    machine = sl.compile(branching(), threads=2)
    batch = [{"x": x, "y": y} for x, y in np.random.default_rng(1).integers(0, 16, (9, 2, 4))]
    for result, inputs in zip(machine.run_batch(batch), batch, strict=True):
        alone = machine.run(inputs)
        assert (result["joined"].tolist(), result.cost) == (alone["joined"].tolist(), alone.cost)


def test_rate_inputs_differ_from_each_other_and_follow_the_seed():
    program = sl.Program()
    for name in "ab":
        program.output(name, program.input(name, sl.Rate(ticks=500, shape=4)))
    first, again, other = (
        sl.run(program, {"a": [0.5] * 4, "b": [0.5] * 4}, seed=s) for s in (3, 3, 4)
    )
    assert first["a"].tolist() == again["a"].tolist()
    assert first["b"].tolist() != first["a"].tolist() != other["a"].tolist()


class Zeros(sl.Brick):
    """Passes bits on, and raises an alarm where one is set."""

    inputs = {"x": sl.Binary}

    def layout(self, x):
        outputs = {"same": x, "set": sl.Alarm("A bit is set. Clear it.", shape=x.shape)}
        return sl.Layout(outputs, depth={"same": 0, "set": 9}, neurons=0, synapses=0)

    def build(self, circuit, x):
        return {"same": x.neurons, "set": sl.Delayed(x.neurons, 9)}

    def function(self, x):
        return x


def test_an_alarm_stops_the_run_from_within_a_nested_and_saved_program(tmp_path):
    inner, outer = sl.Program("inner"), sl.Program()
    inner.output("y", Zeros()(inner.input("x", BITS)))
    outer.output("z", inner(outer.input("x", BITS)))
    sl.save(outer.link(), tmp_path / "alarm.loom")
    for subject in (outer, sl.load(tmp_path / "alarm.loom")):
        assert list(sl.run(subject, {"x": [0] * 6})) == ["z"]
        with pytest.raises(sl.CodingError, match=r"^inner/Zeros: A bit is set.* index \[1\]"):
            sl.run(subject, {"x": Y})
    assert Zeros().dimensions(BITS) == (6, 1, 6, 1, 0)
    check_brick(inner, BITS, examples=[([0] * 6,)])


def test_changing_a_brick_leaves_its_earlier_applications_alone():
    program, delay = sl.Program(), Delay(1)
    x = program.input("x", BITS)
    program.output("early", delay(x))
    delay.ticks = 3
    program.output("late", delay(x))
    assert [port.start for port in program.link().outputs.values()] == [1, 3]


def test_a_brick_with_codings_in_place_of_their_classes_is_refused():
    with pytest.raises(sl.LinkError, match="Gate must name a class of coding"):
        Gate(0, kind=BITS)(*[sl.Program().input("x", BITS)] * 2)


class Echoes(Gate):
    """Each input's line reaches an output line of its own after each of `DELAYS`."""

    DELAYS = np.array([1, 4, 5, 9, 17])

    def layout(self, a, b):
        lines = len(self.DELAYS) * a.neurons
        return sl.Layout(sl.Raster(ticks=17, shape=lines), depth=1, neurons=lines, synapses=lines)

    def build(self, circuit, a, b):
        out = circuit.add("lif", len(self.DELAYS) * a.coding.neurons, threshold=0)
        circuit.connect(a.neurons, out.reshape(len(self.DELAYS), -1), delay=self.DELAYS[:, None])
        return out


@pytest.mark.parametrize("limit", [1, 3, 4, 16, 17])
def test_a_bricks_own_long_delays_pass_over_relays_too(limit):
    program = sl.Program()
    x = program.input("x", BITS)
    program.output("out", Echoes(0)(x, Delay(6)(x)))
    circuit = program.link(target=type("Short", (Reference,), {"max_delay": limit})())
    assert circuit.synapses.delay.max() == limit
    expected = (np.arange(1, 18)[:, None] == Echoes.DELAYS)[:, :, None] & np.array(X, bool)
    assert np.array_equal(sl.run(circuit, {"x": X})["out"], expected.reshape(17, -1))


def test_a_port_in_the_place_of_an_option_or_of_values_is_explained():
    x = sl.Program().input("x", BITS)
    with pytest.raises(sl.LinkError, match=r"Gate\(\.\.\.\)\(x\)"):
        Gate(x)
    with pytest.raises(sl.LinkError, match="no values until the program runs"):
        np.sum(x)
