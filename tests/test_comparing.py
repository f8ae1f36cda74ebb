"""`compare`, with stand-ins whose differences from `reference` are known."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest

import spikeloom as sl
from spikeloom_algorithms import Sort
from spikeloom_sim_reference import Reference


class Deaf(Reference):
    """Loses the synapses that end on the last neuron, and estimates its time."""

    name = "deaf"

    def __init__(self, tick=1e-3):
        self.tick = tick

    def check(self, circuit):
        return sl.Fit("approximate", "The <last> neuron hears nothing.")

    def load(self, circuit, **settings):
        rest = sl.Share.of(circuit, range(circuit.neuron_count - 1)).circuit
        backend = super().load(rest, **settings)
        backend.cost = lambda cost, _: replace(
            cost, time=cost.ticks * self.tick, resources={"cores": 2}, estimated={"time": "a guess"}
        )
        return backend


class Refusing(Reference):
    name = "refusing"

    def check(self, circuit):
        return sl.Fit("unsupported", "It is full.")


class Crashing(Reference):
    name = "crashing"

    def load(self, circuit, **settings):
        raise RuntimeError("no chip")


@pytest.fixture
def chain():
    circuit = sl.Circuit()
    ids = circuit.add("lif", 4, threshold=0.5, brick="<b>chain")
    circuit.connect(ids[:-1], ids[1:])
    return circuit


def test_each_target_gets_its_verdict_agreement_and_marked_figures(chain):
    table = sl.compare(chain, ticks=10, spikes=(0, 0), targets=[Deaf(), Refusing(), Crashing()])
    assert [trial.agreement for trial in table.values()] == [1, 0.75, None, None]
    rows = {line.split("  ")[0]: line.split()[1:] for line in str(table).splitlines()}
    assert rows["verdict"] == ["exact", "approximate", "unsupported", "unsupported"]
    assert (rows["agreement"], rows["time"], rows["cores"]) == (
        ["100%", "75%"],
        ["~10", "ms"],
        ["2"],
    )
    for note in ("deaf: The <last>", "refusing: It is full.", "no chip", "estimated: a guess"):
        assert str(table).count(note) == 1


def test_a_program_agrees_by_its_values_and_targets_take_labels():
    program = sl.Program()
    program.output("y", Sort()(program.input("x", sl.Latency(high=9, shape=4))))
    table = sl.compare(program, {"x": [7, 2, 5, 1]}, targets={"a": Deaf(), "b": "reference"})
    assert {label: trial.agreement for label, trial in table.items()} == {
        "reference": 1,
        "a": 0.75,
        "b": 1,
    }
    assert table["a"].result["y"].tolist() == [1, 2, 5, np.inf]


def test_the_users_own_mistakes_are_raised(chain):
    for arguments, message in [
        ({}, "ticks="),
        ({"inputs": 100}, "ticks and spikes"),
        ({"ticks": 5, "targets": 5}, "A target is a name"),
        ({"ticks": 5, "spikes": (0, 9)}, "neuron"),
        ({"ticks": 5, "targets": ["refrence"]}, "Did you mean"),
    ]:
        with pytest.raises(sl.InputError, match=message):
            sl.compare(chain, **arguments)


def test_the_command_prints_csv_takes_options_and_draws(chain, command, register, tmp_path):
    register(targets=[Deaf])
    sl.save(chain, "net.loom")
    (tmp_path / "in.csv").write_text("0,0\n")
    run = "compare", "net.loom", "--spikes", "in.csv", "--target", "deaf"
    status, printed, _ = command(*run, "--option", "tick=0.5", "--csv", "--plot", "chart.png")
    deaf = list(csv.DictReader(io.StringIO(printed)))[1]
    assert (status, deaf["agreement"], deaf["time"], deaf["estimated"]) == (
        0,
        "0.75",
        "50.0",
        "time",
    )
    assert (tmp_path / "chart.png").read_bytes().startswith(b"\x89PNG")
    assert command(*run, "--option", "other.tick=1")[0] == 2


def test_names_stay_text_in_a_notebook(chain):
    table = sl.compare(chain, ticks=5, targets=[Deaf()])
    assert "&lt;last&gt;" in table._repr_html_()
    assert "<td>&lt;b&gt;chain</td><td>lif</td><td>4</td><td>3</td>" in chain._repr_html_()
    assert "<td>time</td><td>5 ms</td>" in table["deaf"].cost._repr_html_()


def test_agreement_on_nothing_is_called_so(chain):
    program = sl.Program()
    program.output("y", Sort()(program.input("x", sl.Latency(high=9, shape=2))))
    linked = program.link()
    assert "['x'] got no values" in str(sl.compare(linked, targets=[]))
    assert "No spike was recorded" in str(sl.compare(chain, ticks=5, targets=[]))
    assert "says little" not in str(sl.compare(linked, {"x": [1, 2]}, targets=[]))
    assert "says little" not in str(sl.compare(chain, ticks=5, spikes=(0, 0), targets=[]))


def test_a_warning_about_the_input_stands_once(chain):
    table = sl.compare(chain, ticks=5, spikes=([0, 9], 0), targets=[Deaf()])
    assert str(table).count("goes on to tick 9") == 1


def test_csv_leaves_the_reasons_and_warnings_on_stderr(chain, command, register):
    register(targets=[Refusing])
    sl.save(chain, "net.loom")
    _, printed, said = command("compare", "net.loom", "--target", "refusing", "--csv")
    assert len(printed.splitlines()) == 3
    assert "refusing: It is full." in said
    assert "No spike was recorded" in said


def test_a_prompt_marks_estimates_and_names_a_bricks_inputs(chain):
    cost = sl.compare(chain, ticks=5, targets=[Deaf()])["deaf"].cost
    assert "5 ticks, 2 cores, time 5 ms (estimated)" in repr(cost)
    assert repr(Sort()) == "<Brick Sort(x)>"
