"""A stranger's packages, really installed, and the checks that their author would run."""

import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import spikeloom as sl
from spikeloom.testing import check_brick, check_target
from spikeloom_algorithms import Sort
from spikeloom_sim_reference import Reference

STRANGER = Path(__file__).parent.parent / "examples" / "stranger"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder into which pip has installed the example plugin, and one that raises on import."""
    root = tmp_path_factory.mktemp("plugins")
    shutil.copytree(STRANGER, root / "stranger")
    (root / "broken").mkdir()
    (root / "broken/broken_plugin.py").write_text("raise RuntimeError('no such chip')")
    (root / "broken/pyproject.toml").write_text(
        '[project]\nname = "broken-plugin"\nversion = "1"\n'
        '[project.entry-points.spikeloom]\nbroken = "broken_plugin"\n'
    )
    offline = ["--no-index", "--no-deps", "--no-build-isolation"]
    pip = [sys.executable, "-m", "pip", "install", "--quiet", *offline, "--target", root / "site"]
    subprocess.run([*pip, root / "stranger", root / "broken"], check=True, capture_output=True)
    return str(root / "site")


def test_outside_target_and_brick_are_found_and_conform(python, site):
    script = """
import networkx as nx
import spikeloom as sl
from spikeloom.testing import check_brick, check_target
from spikeloom_algorithms import shortest_paths

check_target("whole")
for target in ("whole", "reference"):
    check_brick(sl.installed().bricks["Invert"](), sl.Count(low=-9, high=4, shape=3), target=target)
roads = nx.les_miserables_graph()
distances, cost = shortest_paths(roads, "Cosette", target="whole", return_cost=True)
print(distances == nx.single_source_dijkstra_path_length(roads, "Cosette"), cost.target, cost.ticks)
"""
    assert python(script, PYTHONPATH=site).split() == ["True", "whole", "16"]


@pytest.mark.parametrize("page", ["write-a-brick.md", "write-a-target.md"])
def test_the_guides_show_the_example_package_and_their_scripts_run(python, site, page):
    text = (STRANGER.parents[1] / "docs" / page).read_text()
    blocks = re.findall(r"(?:^`(\S+)`:\n\n)?^```(?:python|toml)\n(.*?)^```", text, re.M | re.S)
    assert {bool(name) for name, _ in blocks} == {True, False}
    for name, code in blocks:
        if name:
            assert code == (STRANGER / name).read_text()
        else:
            python(code, PYTHONPATH=site)


def test_plugin_that_raises_on_import_gives_a_warning_and_stops_nothing(python, site):
    script = """
import warnings, spikeloom as sl
with warnings.catch_warnings(record=True) as caught:
    print(sorted(sl.installed().targets))
print(*(f"{each.category.__name__}: {each.message}" for each in caught))
"""
    targets, warning = python(script, PYTHONPATH=site).splitlines()
    assert "'reference'" in targets
    assert "'whole'" in targets
    assert warning.startswith("PluginWarning: The plugin 'broken' (broken-plugin 1) is broken")
    assert "RuntimeError: no such chip" in warning


def test_misspelt_hook_and_taken_name_give_warnings(register):
    with pytest.warns(sl.PluginWarning, match="spikeloom_target"):
        register(target=[])
    with pytest.warns(sl.PluginWarning, match="another plugin has that name"):
        register(targets=[type("Usurper", (Reference,), {})])
    assert sl.installed().targets["reference"] is Reference


def test_plugin_may_use_spikeloom_while_the_user_imports_it(python, tmp_path):
    (tmp_path / "early-1.dist-info").mkdir()
    (tmp_path / "early-1.dist-info/METADATA").write_text("Name: early\nVersion: 1\n")
    (tmp_path / "early-1.dist-info/entry_points.txt").write_text("[spikeloom]\nearly = early\n")
    (tmp_path / "early.py").write_text(
        "import spikeloom as sl\nsl.Circuit().add('lif')\n@sl.hookimpl\n"
        "def spikeloom_neuron_models(): return [sl.NeuronModel('mine', {})]"
    )
    script = "import early, spikeloom as sl; print(*sl.installed().neuron_models)"
    assert {"lif", "mine"} <= set(python(script).split())


def test_malformed_converter_or_target_stops_nothing(register, command):
    class Aimless(sl.Converter):
        inputs = {"x": sl.Binary}

    class Sulking(Reference):
        name = "sulking"

        def details(self):
            raise RuntimeError("no chip")

    with pytest.warns(sl.PluginWarning, match="gives"):
        register(bricks=[Aimless])
    check_brick(Sort(), sl.Binary(high=9, shape=3), examples=1)
    register(targets=[Sulking])
    assert "sulking (no chip)" in command("plugins")[1]


def test_plugin_for_another_hook_version_is_left_out_with_both_versions(register):
    future = type("Future", (), {"SPIKELOOM_HOOK_VERSION": 2})
    with pytest.warns(
        sl.PluginWarning, match="version 2 of the hooks.*supports version 1. Upgrade"
    ):
        sl.installed().register(future, "under-test")
    assert not sl.installed().plugins["under-test"].supplies


def test_plugin_can_add_a_command(register, command):
    register(
        commands=[sl.Command("hello", "greet", "spikeloom hello", lambda _: None, lambda _: 7)]
    )
    assert command("hello")[0] == 7


def altered(circuit, delay=lambda d: d, rows=lambda s: slice(None), **changes):
    other, synapses = sl.Circuit(), circuit.synapses.take(rows(circuit.synapses))
    parameters = circuit.neurons.parameters
    other.add(
        "lif",
        circuit.neuron_count,
        **{name: changes.get(name, np.asarray)(values) for name, values in parameters.items()},
    )
    other.connect(synapses.pre, synapses.post, synapses.weight, delay(synapses.delay))
    return other


def one_of_each_pair(synapses):
    return np.unique([synapses.pre, synapses.post], axis=1, return_index=True)[1]


@pytest.mark.parametrize(
    ("fault", "case"),
    [
        ({"delay": lambda d: (d - 1) % 64 + 1}, "delays_are_exact"),
        ({"delay": lambda d: (d - 1) % 256 + 1}, "long_delays_are_exact_or_refused"),
        ({"reset": np.zeros_like}, "firing_goes_to_the_reset"),
        ({"decay": np.zeros_like}, "full_leak_is_exact_or_refused"),
        ({"threshold": lambda t: t - 1e-9}, "threshold_must_be_exceeded"),
        ({"rows": one_of_each_pair}, "parallel_synapses_add_up"),
        ({"rows": lambda s: slice(None, None, -1)}, "sums_keep_their_order"),
    ],
)
def test_target_that_changes_the_circuit_fails_conformance(fault, case):
    class Wrong(Reference):
        def load(self, circuit, **settings):
            return super().load(altered(circuit, **fault), **settings)

    with pytest.raises(AssertionError, match=f"- {case}: "):
        check_target(Wrong(), case)


@pytest.mark.parametrize(
    ("change", "case"),
    [
        ({"reset": lambda: None}, "reset_with_spikes_in_flight_equals_a_fresh_machine"),
        ({"quiet": lambda: False}, "run_ends_once_nothing_can_fire"),
        ({"quiet": lambda: True, "stops_early": False}, "run_ends_once_the_outputs_are_final"),
        (
            {"quiet": lambda: True, "stops_early": False},
            "run_waits_for_a_neuron_that_charges_by_itself",
        ),
        (
            {"cost": lambda counted, _: replace(counted, estimated={"Energy": "a guess"})},
            "costs_name_their_estimates_and_start_afresh",
        ),
    ],
)
def test_target_with_a_wrong_backend_fails_conformance_unless_excused(change, case):
    class Wrong(Reference):
        def load(self, circuit, **settings):
            backend = super().load(circuit, **settings)
            vars(backend).update(change)
            return backend

    with pytest.raises(AssertionError, match=f"- {case}: "):
        check_target(Wrong(), case)
    check_target(Wrong(), case, excused={case: "known"})


def test_target_that_refuses_everything_fails_conformance():
    class Refusing(Reference):
        def check(self, circuit):
            return sl.Fit("unsupported", ["No."])

    with pytest.raises(AssertionError, match="must run this circuit exactly"):
        check_target(Refusing())


class WrongFunction(Sort):
    def function(self, x):
        return x


class WrongSize(Sort):
    def layout(self, x):
        return sl.Layout(x, depth=1, neurons=x.neurons, synapses=0)


class WrongDepth(Sort):
    def layout(self, x):
        return sl.Layout(x, depth=2, neurons=x.neurons, synapses=x.neurons**2)


class TimedFromZero(sl.Brick):
    inputs = {"x": sl.Latency}

    def layout(self, x):
        return sl.Layout(sl.Binary(high=1), depth=0, neurons=1, synapses=0)

    def build(self, circuit, x):
        return circuit.add("lif", potential=2)

    def function(self, x):
        return 1


@pytest.mark.parametrize(
    ("brick", "message"),
    [
        (WrongFunction, "gives out"),
        (WrongSize, "declares"),
        (WrongDepth, "gives|outside"),
        (TimedFromZero, "late inputs"),
    ],
)
def test_wrong_brick_fails_the_checker(brick, message):
    with pytest.raises(AssertionError, match=message):
        check_brick(brick(), sl.Latency(high=9, shape=4))


class ShortReach(Reference):
    max_delay = 3

    def check(self, circuit):
        if circuit.synapses.delay.max(initial=0) > self.max_delay:
            return sl.Fit("unsupported", "A delay is too long.")
        return super().check(circuit)


def test_target_with_a_delay_limit_conforms_and_runs_the_library():
    from spikeloom_algorithms import divide, sort

    check_target(ShortReach())
    assert sort([5, 200, 3], target=ShortReach()).tolist() == [3, 5, 200]
    assert divide(1000, 7, target=ShortReach()) == 142


def test_a_fit_is_true_if_the_target_runs_the_circuit():
    circuit = sl.Circuit()
    circuit.connect(*circuit.add("lif", 2), delay=4)
    assert sl.check(circuit)
    assert not sl.check(circuit, ShortReach())


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"features": {"snapshot"}}, "Did you mean 'snapshots'"),
        ({"name": None}, "needs a name"),
    ],
)
def test_target_that_is_declared_wrongly_is_told_so(members, message):
    with pytest.raises(sl.InputError, match=message):
        check_target(type("Mine", (Reference,), members)())


def test_target_that_answers_with_the_wrong_kind_is_told_so():
    with pytest.raises(sl.InputError, match="must return a Fit"):
        sl.check(sl.Circuit(), type("Mine", (Reference,), {"check": lambda *_: "exact"})())
    with pytest.raises(sl.InputError, match="'mode' must be a number"):
        replace(sl.simulate(sl.Circuit(), 1).cost, resources={"mode": "fast"})


def test_unmarked_hook_and_object_for_a_class_give_warnings(register):
    unmarked = type("Unmarked", (), {"spikeloom_targets": lambda: [ShortReach]})
    with pytest.warns(sl.PluginWarning, match="lacks the decorator"):
        sl.installed().register(unmarked, "under-test")
    with pytest.warns(sl.PluginWarning, match="not the class itself"):
        register(targets=[ShortReach()])


class Swap(sl.Brick):
    inputs = {"a": sl.Latency, "b": sl.Latency}

    def layout(self, a, b):
        return sl.Layout({"first": b, "second": a}, depth=0, neurons=0, synapses=0)

    def build(self, circuit, a, b):
        return {"first": b.neurons, "second": a.neurons}

    def function(self, a, b):
        return b, a


def test_function_may_give_its_outputs_as_a_tuple():
    check_brick(Swap(), *[sl.Latency(high=5)] * 2)


@pytest.mark.parametrize(
    ("members", "examples", "error", "message"),
    [
        ({"function": lambda _, a, b: (a, b)}, 5, AssertionError, "gives first"),
        ({"function": lambda _, a, b: {"first": b}}, 5, AssertionError, "gives no 'second'"),
        ({"layout": lambda _, a, b: a}, 5, sl.LinkError, "must return a Layout"),
        (
            {"layout": lambda *_: sl.Layout(sl.Count, depth=0, neurons=0, synapses=0)},
            5,
            sl.LinkError,
            "An output is a coding",
        ),
        ({"inputs": {"a": sl.Latency}}, 5, sl.LinkError, "takes the inputs"),
        ({}, [3, 4], sl.InputError, "a value for each input"),
    ],
)
def test_slips_of_a_bricks_author_are_named(members, examples, error, message):
    with pytest.raises(error, match=message):
        check_brick(type("Mine", (Swap,), members)(), *[sl.Latency(high=5)] * 2, examples=examples)
