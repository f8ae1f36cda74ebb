import re
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

import spikeloom as sl
from spikeloom_workbench import (
    ByDistance,
    Explicit,
    Group,
    Normal,
    OneToOne,
    Proportional,
    Random,
    Template,
    Uniform,
    load_template,
)

SAMPLE = Path(__file__).parent / "data/description-v1.yaml"


@pytest.fixture(autouse=True)
def _in_a_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def load(text, name="net.yaml"):
    Path(name).write_text(text, encoding="utf-8")
    return sl.load(name)


def saved(circuit):
    sl.save(circuit, "compared.loom")
    return Path("compared.loom").read_bytes()


def sample_in_python():
    lesson = sl.Trigger(at=2, every=10, until=30)
    layer = Group("lif", (2, 2), spacing=0.5, threshold=Uniform(0.5, 0.9))
    column, net = Template(), Template(seed=5)
    column.place("low", layer)
    column.place("high", layer, at=(0, 0, 1))
    column.connect("low", "high", OneToOne(), delay=[1, 2, 3, 4])
    column.schedule(lesson.after(4), "high", learning=False, reward=0.5)
    net.place("œil", Group("poisson", 3, rate=0.25), at=(0, 0, -1))
    net.place("columns", column, copies=2, pitch=2)
    weight, near = Normal(0.5, 0.2, low=0), ByDistance(2, loops=False)
    net.connect("œil", "columns/low", Random(0.5), weight=weight, rule="pair_stdp", low=0, high=1)
    net.connect("columns/high", "columns/high", near, weight=-0.25, delay=Proportional(2, 1))
    targets = ["columns[0]/low[1, 1]", "columns[1]/high[0]"]
    net.connect("œil[0:2]", targets, Explicit([(0, 0), (1, 2)]), weight=[0.5, 0.1])
    net.connect("œil", "columns/high", weight=0.125)
    net.schedule(lesson, "*", learning=True)
    net.schedule([20, 35], "œil", rate=[0, 1, 2])
    net.input("œil", "œil")
    net.output("top", "columns/high")
    net.output("count", "columns[0]/low[0, 0]", sl.Count(high=9), start=1)
    return net


def test_version_1_gives_the_circuit_that_python_gives():
    assert saved(sl.load(SAMPLE)) == saved(sample_in_python().build())


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\r").encode("cp1252"),
        lambda text: f"---\n{text}...\n---\n".replace(": ", ":\N{NO-BREAK SPACE}").encode(),
        lambda text: (
            text.replace("parts:", "Parts:")
            .replace("lif", "LIF")
            .replace("one_to_one", "One-to-One")
            .replace("false", "OFF")
            .replace("threshold", "Threshold")
            .encode()
        ),
    ],
)
def test_a_file_as_people_save_it_reads_the_same(resave):
    Path("NET.YML").write_bytes(resave(SAMPLE.read_text(encoding="utf-8")))
    assert saved(sl.load("NET.YML")) == saved(sl.load(SAMPLE))


def test_the_command_runs_a_description_with_its_triggers(command):
    load("""
parts:
  clock: {model: lif, decay: 1}
  echo: {model: lif, threshold: 0.5}
wiring: {from: clock, to: echo, delay: 2}
triggers:
  beat: {every: 10, until: 15}
  late: {after: 20, ticks: 3, every: 4}
policies:
  - {when: beat, neurons: clock, set: {bias: 2}}
  - {when: {after: beat, ticks: 1}, neurons: clock, set: {bias: 0}}
  - {when: late, neurons: echo, set: {potential: 1}}
""")
    status, out, _ = command("run", "net.yaml", "--ticks", 30)
    assert (status, out.split()[1:]) == (0, ["0,0", "2,1", "10,0", "12,1", "23,1", "27,1"])
    Path("net.yaml").write_text("parts:\n  a: {model: lfi}")
    assert command("run", "net.yaml", "--ticks", 30) == (
        2,
        "",
        "error: net.yaml, line 2: There is no neuron model 'lfi'. Did you mean 'lif'?\n",
    )


def test_names_stay_text_and_anchors_repeat_values():
    circuit = load("""
parts:
  no: &cell {model: lif, bias: 0.5, decay: 010e-2}
  1e3: {<<: *cell, bias: 0.25}
  <b>: *cell
""")
    assert circuit.neurons.names.tolist() == ["no", "1e3", "<b>"]
    assert circuit.neurons.parameters["bias"].tolist() == [0.5, 0.25, 0.5]
    assert circuit.neurons.parameters["decay"].tolist() == [0.1] * 3


def test_libraries_are_found_from_the_file_that_names_them():
    Path("lib").mkdir()
    Path("lib/cells.yaml").write_text("templates: {cell: {model: relu, shape: 2}}")
    Path("lib/columns.yaml").write_text(
        "include: cells.yaml\ntemplates: {column: {parts: {top: cell}}}\nparts: {only: column}"
    )
    circuit = load(r"""
include: [lib/columns.yaml, {basic: lib\cells.yaml}, lib/../lib/columns.yaml]
parts: {a: column, b: basic.cell, c: {file: lib/columns.yaml, copies: 2}}
""")
    assert circuit.neurons.brick.used() == ["a/top", "b", "c/only/top"]
    assert load_template("lib/columns.yaml", "column").neurons("top[1]").tolist() == [1]
    assert load_template("lib/cells.yaml", "cell").build().neuron_count == 2


def test_a_saved_circuit_is_a_template():
    sl.save(original := sl.load(SAMPLE), "trained.loom")
    circuit = load("""
templates:
  trained: {file: trained.loom, frozen: yes}
parts:
  twins: {template: trained, copies: 2}
wiring:
  - from: twins[0]/top
    to: twins[1]/columns/low
    pattern: one_to_one
""")
    assert circuit.synapses.weight.tolist() == original.synapses.weight.tolist() * 2 + [1] * 8
    assert (circuit.synapses.rule.used(), circuit.policies) == ([None], ())
    assert circuit.neurons.names[circuit.synapses.post[-1]] == "twins[1]/columns[1]/low[1,1]"


def test_a_brick_is_a_part():
    circuit = load("""
parts:
  less:
    brick: Compare
    options: {relation: "<"}
    takes: {a: {coding: binary, high: 7}, b: {coding: binary, high: 7}}
inputs: {x: less/a, y: less/b}
outputs: {answer: less/out}
""")
    assert [sl.run(circuit, {"x": x, "y": 4})["answer"] for x in (3, 4)] == [1, 0]


def test_explicit_wiring_comes_from_a_table():
    Path("edges.csv").write_text("Source;Target;Weight\n0;1;-0,5\n1;0;2\n")
    synapses = load("""
parts: {a: {model: lif, shape: 2}}
wiring: {from: a, to: a, pattern: explicit, table: edges.csv, delay: 3}
""").synapses
    columns = (synapses.pre, synapses.post, synapses.weight, synapses.delay)
    assert [each.tolist() for each in columns] == [[0, 1], [1, 0], [-0.5, 2], [3, 3]]


def test_the_example_learns_where_the_light_is_and_draws_it(capsys, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["columns.py", "columns.png"])
    runpy.run_path(str(Path(__file__).parents[3] / "examples/columns.py"), run_name="__main__")
    lit, dark, near, far = map(float, re.findall(r"(?:is|fired) ([\d.]+)", capsys.readouterr().out))
    assert lit > 1.3 * dark
    assert near > 100 + 10 * far
    assert Path("columns.png").read_bytes().startswith(b"\x89PNG")


def test_a_file_takes_its_formats_options_and_finds_the_files_that_they_name(register):
    def read(path, *, count, biases, model):
        circuit = sl.Circuit()
        circuit.add(model, count, bias=float(biases.read_text()))
        return circuit

    known = dict.fromkeys(["count", "biases", "model"], "")
    register(file_formats=[sl.FileFormat("cells", (".cells",), read, load_options=known)])
    Path("lib").mkdir()
    Path("lib/a.cells").touch()
    Path("lib/biases.txt").write_text("0.25")
    part = "parts:\n  a:\n    file: a.cells\n    options: {count: 2, model: relu, %s}"
    circuit = load(part % "biases: biases.txt", "lib/net.yaml")
    assert circuit.neurons.parameters["bias"].tolist() == [0.25, 0.25]
    assert circuit.neurons.model[0] == "relu"
    with pytest.raises(sl.FileError, match=r"line 4: There is no option of cells files 'dt'"):
        load(part % "dt: 1", "lib/net.yaml")
    with pytest.raises(sl.FileError, match=r"line 4: There is no file lib/lost\.txt"):
        load(part % "biases: lost.txt", "lib/net.yaml")


def test_a_stored_description_keeps_its_random_draws():
    circuit = sl.load(SAMPLE)
    assert circuit.synapse_count == 83
    assert circuit.synapses.weight.sum() == pytest.approx(6.896509)
    assert np.nansum(circuit.neurons.parameters["threshold"]) == pytest.approx(11.170037)


def test_a_template_of_many_parts_prints_briefly():
    net = Template()
    for number in range(50):
        net.place(f"p{number}", Group("lif"))
    assert repr(net).startswith("<Template 'Template': 50 neurons, parts ['p0', ")
    assert len(repr(net)) < 100
