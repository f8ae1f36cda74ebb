"""Bricks and trained circuits in templates, and templates in programs."""

import numpy as np
import pytest

import spikeloom as sl
from spikeloom.testing import check_brick
from spikeloom_algorithms import Add, Divide, Sort, Xor
from spikeloom_workbench import Block, Group, OneToOne, Random, Template, Uniform

NIBBLE = sl.Binary(high=15)


class Invert(sl.Brick):
    """It takes its time from the start, so it shows whether that is kept right."""

    inputs = {"bits": sl.Binary}

    def layout(self, bits):
        return sl.Layout(bits, depth=1, neurons=bits.neurons, synapses=2 * bits.neurons)

    def build(self, circuit, bits):
        out = circuit.add("lif", len(bits.neurons), threshold=0.5, decay=1)
        circuit.connect(circuit.start, out)
        circuit.connect(bits.neurons, out, weight=-1)
        return out

    def function(self, bits):
        return 15 - bits


def around(brick, *codings):
    """Return a template that feeds a brick from groups of its own, two ticks later."""
    net = Template("Around")
    net.place("brick", Block(brick, *codings, start=2))
    for key, coding in zip(brick.inputs, codings, strict=True):
        net.place(key, Group("lif", coding.neurons))
        net.input(key, key, coding)
        net.connect(key, f"brick/{key}", OneToOne(), delay=2)
    return net


def test_a_brick_in_a_template_in_a_program_keeps_its_function():
    net = around(Invert(), NIBBLE)
    net.output("out", "brick/out")
    assert sl.run(net.build(), {"bits": 5})["out"] == 10
    check_brick(net.as_brick(Invert().function), NIBBLE, examples=6)


def test_a_template_joins_other_bricks_through_converters():
    net = around(Invert(), NIBBLE)
    net.output("out", "brick/out")
    program = sl.Program()
    x = program.input("x", sl.Serial(high=15))
    program.output("sum", Add()(net(x), x))
    result = sl.run(program, {"x": 6})
    assert result["sum"] == 15
    assert result.cost.bricks["Around/brick/Invert"].spikes == 2


def test_a_late_port_of_a_placed_brick_can_be_the_templates_own():
    net = Template()
    net.place("brick", Block(Invert(), NIBBLE, start=3))
    net.input("x", "brick/bits")
    net.output("out", "brick/out")
    assert sl.run(net.build(), {"x": 1})["out"] == 14
    check_brick(net.as_brick(Invert().function), NIBBLE, examples=6)


def test_copies_of_a_program_work_side_by_side():
    program, coding = sl.Program(), sl.Latency(high=9, shape=3)
    program.output("sorted", Sort()(program.input("x", coding)))
    net = Template()
    net.place("sorters", program, copies=3)
    for copy in range(3):
        net.input(f"x{copy}", f"sorters[{copy}]/x")
        net.output(f"y{copy}", f"sorters[{copy}]/sorted")
    values = np.random.default_rng(0).integers(0, 10, (3, 3))
    result = sl.run(net.build(), {f"x{copy}": row for copy, row in enumerate(values)})
    assert [result[f"y{copy}"].tolist() for copy in range(3)] == np.sort(values).tolist()


def test_the_alarm_of_a_placed_brick_still_stops_the_run():
    net = around(Divide(), NIBBLE, NIBBLE)
    net.output("quotient", "brick/out")
    first, second = Divide().inputs
    assert sl.run(net.build(), {first: 14, second: 4})["quotient"] == 3
    program = sl.Program()
    program.output("q", net(program.input(first, NIBBLE), program.input(second, NIBBLE)))
    for subject in (net.build(), program):
        with pytest.raises(sl.CodingError, match="brick/Divide"):
            sl.run(subject, {first: 14, second: 0})


def test_a_template_of_streams_gives_the_same_spikes_alone_and_as_a_brick():
    net = Template(seed=3)
    net.place("eye", Group("lif", (2, 3)))
    net.place("cells", Group("lif", 8, threshold=Uniform(0.5, 2), decay=0.25))
    net.connect("eye", "cells", Random(0.5), weight=0.5, delay=Uniform(1, 3), rule="pair_stdp")
    net.connect("cells", "cells", Random(0.2), weight=-0.25)
    net.schedule(10, "*", reset=-0.75)
    net.input("eye", "eye")
    net.output("cells", "cells")
    circuit = net.build()

    def alone(raster):
        return sl.run(circuit, {"eye": raster}, ticks=24)["cells"]

    assert alone(np.ones((24, 2, 3))).sum() > 20
    check_brick(net.as_brick(alone), sl.Raster(shape=(2, 3)), examples=4)


def test_a_trained_network_is_saved_and_used_as_a_template(tmp_path):
    pupil = Template()
    pupil.place("eye", Group("poisson", 4, rate=[0.5, 0.5, 0.01, 0.01]))
    pupil.place("cell", Group("bayesian", intrinsic=-2, intrinsic_rate=0.01), at=(0, 0, 1))
    pupil.connect("eye", "cell", weight=0, rule="bayesian_stdp", window=2)
    pupil.schedule(5000, "cell", reward=0.5)
    machine = sl.compile(pupil.build())
    machine.run(3000)
    sl.save(machine.learned_circuit(), tmp_path / "pupil.loom")
    assert machine.weights[0] > machine.weights[3] + 0.1

    net, saved = Template(), sl.load(tmp_path / "pupil.loom")
    net.place("learners", saved, copies=3, pitch=10)
    net.place("fixed", saved.frozen())
    circuit = net.build()
    assert circuit.synapses.weight.tolist() == machine.weights.tolist() * 4
    (one,) = net.neurons("learners[2]/eye[1]")
    assert circuit.neurons.names[one] == "learners[2]/eye[1]"
    assert circuit.neurons.positions[one].tolist() == [21, 0, 0]
    scheduled = np.concatenate([policy.neurons for policy in circuit.policies])
    assert scheduled.tolist() == net.neurons("learners/cell").tolist()
    assert len(sl.compile(circuit).weights) == 12


def test_a_bare_circuit_is_reached_by_id_label_or_name():
    circuit, net = sl.Circuit(), Template()
    circuit.add("lif", 3)
    circuit.add("lif", 2, brick="pair", names=["left", "right"])
    net.place("x", circuit, copies=2)
    assert net.neurons(["x[1]/neurons[1:3]", "x/pair[1]", "x[0]/left"]).tolist() == [6, 7, 4, 9, 3]
    neurons = net.build().neurons
    assert neurons.names[[2, 9]].tolist() == ["x[0]/neurons[2]", "x[1]/right"]
    assert len(np.unique(neurons.positions, axis=0)) == 10
    with pytest.raises(sl.UnknownNameError, match="Did you mean 'pair'"):
        net.neurons("x/pairs")


def test_an_input_and_an_output_of_one_name_are_told_apart():
    program, net = sl.Program(), Template()
    program.output("x", Invert()(program.input("x", NIBBLE)))
    net.place("p", program)
    assert net.neurons("p/inputs/x").tolist() == program.link().inputs["x"].neurons.tolist()
    assert net.neurons("p/outputs/x").tolist() == program.link().outputs["x"].neurons.tolist()
    with pytest.raises(sl.InputError, match="inputs/x or outputs/x"):
        net.neurons("p/x")


def test_what_cannot_be_a_brick_or_a_part_says_why():
    net = Template("Net")
    net.place("a", Group("lif", 2))
    with pytest.raises(sl.InputError, match=r"Block\(brick, coding"):
        net.place("xor", Xor())
    with pytest.raises(sl.LinkError, match="needs an input and an output"):
        net.as_brick()
    net.input("x", "a")
    net.output("y", "a")
    with pytest.raises(sl.CodingError, match="Net: its input 'x' is declared"):
        net(sl.Program().input("x", sl.Raster(shape=3)))
    with pytest.raises(sl.UnsupportedError, match="states no function"):
        net.as_brick().function([[0, 1]])
    net.connect("a[0]", "a[1]")
    with pytest.raises(sl.LinkError, match=r"synapse into neuron 1 \('a\[1\]'\)"):
        net.as_brick()


def test_the_copies_of_a_brick_keep_their_paths_in_a_built_circuit():
    inner, outer = Template(), Template()
    inner.place("bricks", Block(Invert(), NIBBLE), copies=3)
    outer.place("built", inner.build())
    for path in ("bricks[1]", "bricks[1]/Invert[2]", "bricks/Invert", "bricks[2]/neurons[5]"):
        assert sorted(outer.neurons(f"built/{path}")) == sorted(inner.neurons(path))


def test_a_circuits_policies_count_from_its_start_and_serve_all_copies():
    circuit, net = sl.Circuit(), Template()
    circuit.schedule(1, circuit.add("lif", 2), potential=[0, 2])
    net.place("x", Block(circuit, start=5), copies=2)
    assert len(net.build().policies) == 1
    spikes = sl.simulate(net.build(), 10).spikes
    assert (spikes.ticks.tolist(), spikes.neurons.tolist()) == ([6, 6], [1, 3])
