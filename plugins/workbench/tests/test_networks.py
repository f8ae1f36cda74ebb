import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl
from spikeloom_workbench import Block, Group, Normal, OneToOne, Template, Uniform


@pytest.fixture
def cortex():
    column, area, cortex = Template("column"), Template("area"), Template("cortex")
    column.place("low", Group("lif", (2, 3), spacing=0.5, bias=[[1, 2, 3], [4, 5, 6]]))
    column.place("high", Group("poisson"), at=(0, 0, 4))
    column.output("top", "high")
    area.place("columns", column, copies=(2, 2), pitch=(10, 20))
    cortex.place("eye", Group("lif", 2), at=(-5,))
    cortex.place("areas", area, copies=2, pitch=100, at=(0, 0, 1))
    return cortex


def names(template, paths):
    return template.build().neurons.names[template.neurons(paths)].tolist()


def test_a_nested_neuron_has_its_name_position_label_and_parameters(cortex):
    neurons = cortex.build().neurons
    (one,) = cortex.neurons("areas[1]/columns[0,1]/low[1,2]")
    assert neurons.names[one] == "areas[1]/columns[0,1]/low[1,2]"
    assert neurons.positions[one].tolist() == [100.5, 21, 1]
    assert (neurons.brick[one], neurons.parameters["bias"][one]) == ("areas/columns/low", 6)
    assert neurons.model[len(neurons) - 1] == "poisson"
    assert len(neurons) == 2 + 2 * 4 * 7


@pytest.mark.parametrize(
    ("paths", "expected"),
    [
        ("eye", ["eye[0]", "eye[1]"]),
        (" eye [ ::-1 ]", ["eye[1]", "eye[0]"]),
        (["eye[-1]", "areas[0]/columns[1,1]/top"], ["eye[1]", "areas[0]/columns[1,1]/high"]),
        ("areas/columns[0,0]/low[0,1]", [f"areas[{i}]/columns[0,0]/low[0,1]" for i in (0, 1)]),
        ("areas[1]/columns[:,1]/high", [f"areas[1]/columns[{i},1]/high" for i in (0, 1)]),
        ("areas[0]/columns[0,0]/low[1]", [f"areas[0]/columns[0,0]/low[1,{i}]" for i in range(3)]),
    ],
)
def test_paths_choose_neurons_in_order(cortex, paths, expected):
    assert names(cortex, paths) == expected


def test_a_path_that_stops_at_a_template_takes_all_within(cortex):
    everything = names(cortex, "*")
    assert len(everything) == cortex.build().neuron_count
    assert names(cortex, "areas[1]") == [n for n in everything if n.startswith("areas[1]/")]


SHAPES = st.lists(st.integers(1, 2), max_size=2).map(tuple)
PLACES = st.tuples(*[st.integers(-9, 9)] * 3)
TREES = st.recursive(
    SHAPES,
    lambda inner: st.lists(st.tuples(inner, SHAPES, PLACES), min_size=1, max_size=2),
    max_leaves=4,
)


def from_tree(tree):
    if isinstance(tree, tuple):
        return Group("lif", tree)
    template = Template()
    for number, (inner, copies, at) in enumerate(tree):
        template.place(f"p{number}", from_tree(inner), copies=copies, at=at, pitch=7)
    template.connect("p0", "p0", OneToOne())
    return template


def by_loops(tree):
    """Yield each neuron's name, position, and number of synapses to itself."""

    def padded(index):
        return np.array((*index, 0, 0, 0)[:3])

    def suffix(index):
        return f"[{','.join(map(str, index))}]" if index else ""

    for number, (inner, copies, at) in enumerate(tree):
        for copy in np.ndindex(copies):
            origin = at + 7 * padded(copy)
            if isinstance(inner, tuple):
                for index in np.ndindex(inner):
                    yield f"p{number}{suffix(copy + index)}", origin + padded(index), not number
            else:
                for name, position, loops in by_loops(inner):
                    yield f"p{number}{suffix(copy)}/{name}", origin + position, loops + (not number)


@given(st.lists(st.tuples(TREES, SHAPES, PLACES), min_size=1, max_size=2))
@settings(max_examples=40)
def test_any_nesting_equals_plain_loops_also_once_it_is_a_circuit(tree):
    template, expected = from_tree(tree), list(by_loops(tree))
    circuit, outer = template.build(), Template()
    outer.place("saved", circuit)
    loops = np.bincount(circuit.synapses.pre, minlength=circuit.neuron_count)
    assert circuit.neuron_count == len(expected)
    assert (circuit.synapses.pre == circuit.synapses.post).all()
    for name, position, count in expected[:: 1 + len(expected) // 12]:
        (one,) = template.neurons(name)
        assert (circuit.neurons.names[one], loops[one]) == (name, count)
        assert (circuit.neurons.positions[one] == position).all()
        for path in (name, name.partition("/")[0], name.partition("[")[0]):
            assert outer.neurons(f"saved/{path}").tolist() == template.neurons(path).tolist()


def test_copies_do_not_overlap_by_default():
    net = Template()
    net.place("rows", Group("lif", 3), copies=2)
    assert net.build().neurons.positions[:, 0].tolist() == [0, 1, 2, 3, 4, 5]


def test_each_copy_draws_its_own_parameters():
    net = Template()
    group = Group("extended_lif", 50, threshold=Uniform(1, 2), refractory=Uniform(1, 3))
    net.place("cells", group, copies=2)
    parameters = net.build().neurons.parameters
    assert len(set(parameters["threshold"])) == 100
    assert set(parameters["refractory"]) == {1, 2, 3}


def test_a_template_is_placed_as_it_stands():
    inner, outer = Template(), Template()
    inner.place("a", Group("lif"))
    outer.place("early", inner)
    inner.place("b", Group("lif"))
    outer.place("late", inner)
    assert names(outer, "*") == ["early/a", "late/a", "late/b"]


def test_later_parts_and_ports_do_not_change_what_a_path_chose():
    net = Template()
    net.place("a", Group("lif", (2, 2)))
    net.connect("*", ["a[1]", "a[0]"], OneToOne())
    net.place("b", Group("lif"))
    net.input("a", "a", sl.OneHot(4))
    synapses = net.build().synapses
    assert (synapses.pre.tolist(), synapses.post.tolist()) == ([0, 1, 2, 3], [2, 3, 0, 1])


def test_policies_reach_every_copy_and_the_outer_has_the_last_word():
    cell, net = Template(), Template()
    cell.place("pair", Group("lif", 2, decay=1))
    pulse = sl.Trigger(at=2, every=5, until=10)
    cell.schedule(pulse, "pair", bias=[2, 0])
    cell.schedule(pulse.after(1), "pair", bias=0)
    net.place("cells", cell, copies=2)
    net.schedule(7, "cells[1]/pair", bias=[0, 2])
    spikes = sl.simulate(net.build(), 20).spikes
    assert (spikes.ticks.tolist(), spikes.neurons.tolist()) == ([2, 2, 7, 7], [0, 2, 0, 3])


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("eyes", "no part 'eyes'. Did you mean 'eye'"),
        ("eye[2]", "'eye' has no index 2. That side runs from 0 to 1"),
        ("eye[0:3]", "no range 0:3"),
        ("eye[1:1]", "no range 1:1"),
        ("eye[0,0]", "takes 1 index, not 2"),
        ("eye/lid", "is a group"),
        ("areas/columns/high[0]", "takes no index"),
        *((text, "is not a path") for text in ["", "eye[", "eye[a]", "eye[::0]", "areas/", 3, []]),
    ],
)
def test_a_wrong_path_is_named(cortex, path, message):
    with pytest.raises(sl.InputError, match=message):
        cortex.schedule(0, path, bias=1)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda _: Group("lfi"), "Did you mean 'lif'"),
        (lambda _: Group("lif", treshold=1), "Did you mean 'threshold'"),
        (lambda _: Group("lif", treshold=Uniform(0, 1)), "Did you mean 'threshold'"),
        (lambda _: Group("lif", decay=2), "at most 1"),
        (lambda _: Group("lif", decay=Normal(0.5, 0.01)), "Narrow its low and high"),
        (lambda _: Group("lif", (2, 3), bias=[1, 2]), "one for each"),
        (lambda _: Group("lif", 0), "at least 1"),
        (lambda _: Group("lif", (1, 1, 1, 1)), "up to three sides"),
        (lambda _: Group("lif", (2, 2), spacing=[1]), "one for each of 2 sides"),
        (lambda _: Group("lif", 2, positions=[1, 2, 3]), r"shape \(2, 3\)"),
        (lambda _: Template(seed=-1), "seed"),
        (lambda _: Template().build(), "has no parts"),
        (lambda _: Block(sl.Circuit()), "no neurons"),
        (lambda net: net.place("eye", Group("lif")), "in use"),
        (lambda net: net.place("a/b", Group("lif")), "cannot be a name"),
        (lambda net: net.place("a", "net.loom"), "sl.load"),
        (lambda net: net.place("a", Group("lif"), at=(0, np.nan)), "finite"),
        (lambda net: net.input("eye", "eye[0]"), "in use"),
        (lambda net: net.input("x", "eye", sl.OneHot(3)), "takes 3 neurons, not 2"),
        (lambda net: net.schedule(0, "eye"), "must change something"),
        (lambda net: (net.schedule(0, "eye", rate=1), net.build()), "policy for 'eye'.*'rate'"),
        (lambda net: net.place("again", net), "'cortex' contains itself: cortex > cortex"),
    ],
)
def test_a_mistake_is_named(cortex, mistake, message):
    with pytest.raises(sl.InputError, match=message):
        mistake(cortex)


def test_a_template_cannot_hold_itself_through_others(cortex):
    middle, outer = Template("middle"), Template("outer")
    middle.place("x", cortex)
    outer.place("x", middle)
    with pytest.raises(sl.InputError, match="cortex > outer > middle > cortex"):
        cortex.place("x", outer)


@pytest.mark.parametrize(
    ("parts", "copies", "message"),
    [(1, (9999, 9999, 9999), "neurons, but"), (2, (), "100,000"), (1, (), "33 levels")],
)
def test_an_expansion_past_a_limit_is_refused_as_it_is_placed(parts, copies, message):
    def nest(inner):
        for _ in range(40):
            outer = Template()
            for number in range(parts):
                outer.place(str(number), inner, copies=copies)
            inner = outer

    with pytest.raises(sl.CapacityError, match=message):
        nest(Group("lif"))


def test_what_would_not_fit_in_memory_is_refused_and_leaves_no_trace(cortex, monkeypatch):
    monkeypatch.setenv("SPIKELOOM_MEMORY", str(10**8))
    with pytest.raises(sl.CapacityError, match="1,000,058 neurons"):
        cortex.place("more", Group("lif", 1000), copies=1000)
    assert cortex.build().neuron_count == 58
