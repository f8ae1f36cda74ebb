"""Programs on values: the library must give Python's values, spikes and costs."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl
from cpp.tests.binding import RefusedError, assert_same_run
from cpp.tests.samples import CODINGS, echo, paths
from plugins.algorithms.catalogue.specimens import AREAS
from spikeloom_algorithms import Divide


def assert_same_values(machine, circuit, inputs, seed=0):
    streams = any(port.end is None for port in circuit.outputs.values())
    pythons = sl.run(circuit, inputs, ticks=20 if streams else None, seed=seed)
    ours = machine.run(inputs, ticks=20 if streams else -1)
    assert_same_run(ours, pythons)
    for name, values in pythons.items():
        flat = np.ravel(values)
        flat = flat if flat.dtype == float else flat.astype(np.int64)
        assert ours.get(name, flat.dtype).tobytes() == flat.tobytes(), name


def test_every_built_in_coding_is_among_the_samples():
    built_in = {kind for kind in sl.installed().codings.values() if kind.__name__ in sl.__all__}
    assert built_in - set(map(type, CODINGS)) == {sl.Alarm}


@settings(max_examples=15)
@given(seed=st.integers(0, 2**64 - 1))
def test_every_coding_encodes_and_decodes_as_in_python(load, seed):
    circuit, rng = echo(*CODINGS), np.random.default_rng(seed)
    machine = load(circuit, seed=seed)
    for _ in range(2):
        inputs = {name: port.coding.sample(rng) for name, port in circuit.inputs.items()}
        assert_same_values(machine, circuit, inputs, seed)


@pytest.mark.parametrize("area", AREAS)
def test_every_brick_gives_pythons_values(load, area):
    rng = np.random.default_rng(0)
    for brick, codings in AREAS[area](4):
        inputs, program = (
            {f"x{k}": each.sample(rng) for k, each in enumerate(codings)},
            sl.Program(),
        )
        ports = brick(*map(program.input, inputs, codings))
        for name, port in ports.items() if isinstance(ports, sl.Ports) else [("out", ports)]:
            program.output(name, port)
        circuit = program.link()
        assert_same_values(load(circuit), circuit, inputs)


@settings(max_examples=60)
@given(
    lowest=st.integers(-(2**50), 2**50) | st.integers(-50, 50),
    span=st.integers(0, 2**50) | st.integers(0, 50),
    resolution=st.sampled_from(
        [1, 7, Fraction(1, 10), Fraction(2, 3), Fraction(1, 2**70), Fraction(12345, 10**19 + 1)]
    ),
    shape=st.sampled_from([(), 0, (3, 2)]),
)
def test_wide_ranges_and_odd_resolutions_keep_every_bit(load, lowest, span, resolution, shape):
    ends = {"low": lowest * resolution, "high": (lowest + span) * resolution}
    coding = sl.Binary(**ends, resolution=resolution, shape=shape)
    values = coding.sample(np.random.default_rng(span))
    assert_same_values(load(circuit := echo(coding)), circuit, {"x0": values})


@settings(max_examples=40)
@given(seed=st.integers(0, 2**32), coding=st.sampled_from(CODINGS))
def test_any_spikes_decode_or_fail_as_in_python(load, seed, coding):
    rng, circuit = np.random.default_rng(seed), echo(sl.Raster(ticks=9, shape=coding.neurons))
    shared = rng.choice(circuit.outputs["y0"].neurons, coding.neurons)  # Some are on several lines.
    circuit.outputs = {"y": sl.Terminal(coding, shared, 3)}
    inputs = {"x0": rng.random((9, coding.neurons)) < rng.choice([0.03, 0.3])}
    try:
        sl.run(circuit, inputs, ticks=None if coding.ticks else 20)
    except sl.CodingError:
        with pytest.raises(RefusedError, match="The output 'y': ") as refused:
            load(circuit).run(inputs, ticks=-1 if coding.ticks else 20)
        assert refused.value.status == "coding"
    else:
        assert_same_values(load(circuit), circuit, inputs)


def test_a_run_ends_with_its_last_output_beside_a_neuron_that_never_rests(load):
    circuit = echo(sl.Latency(high=10**15, shape=2))
    circuit.add("lif", bias=2)
    result = load(circuit).run({"x0": [40, 3]})
    assert (result.get("y0").tolist(), result.cost.ticks) == ([40, 3], 43)


def test_no_type_loses_a_digit_in_silence(load):
    machine = load(echo(sl.Binary(low=-(2**63), high=2**64), sl.Latency(high=1, resolution=0.1)))
    result = machine.run({"x0": np.uint64(2**64 - 1), "x1": np.float32(0.1)})
    assert (result.get("y0", np.uint64)[0], result.get("y1")[0]) == (2**64 - 1, 0.1)
    for name, kind, message in [
        ("y0", np.float64, f"has {2**64 - 1} at index 0.*Read it as uint64_t"),
        ("y0", np.int64, "Read it as uint64_t"),
        ("y1", np.int64, "has 0.1 at index 0.*Read it as double"),
        ("y1", np.float32, "Read it as double"),
        ("y2", np.float64, "There is no output 'y2'. Choose from 'y0', 'y1'."),
    ]:
        with pytest.raises(RefusedError, match=message):
            result.get(name, kind)
    result = machine.run({"x0": 1 - 2**63, "x1": np.inf})
    assert (result.get("y0", np.int64)[0], result.get("y1")[0]) == (1 - 2**63, np.inf)


@pytest.mark.parametrize(
    ("coding", "values", "message"),
    [
        (sl.OneHot(4), 4, "cannot carry 4: it carries whole numbers from 0 to 3"),
        (sl.OneHot(4), [1, 2], "takes 1 value, not 2"),
        (sl.Binary(high=7, shape=2), [1, -1], "cannot carry -1 at index 1"),
        (sl.Binary(high=7), 2.5, "cannot carry 2.5"),
        (sl.Binary(high=7), np.nan, "cannot carry nan"),
        (sl.Binary(high=2**50), 1e300, "cannot carry 1e.300"),
        (sl.Binary(high=2**50), 0.5, "cannot carry 0.5"),
        (sl.Serial(high=8, resolution=2), 3, "multiples of 2 from 0 to 8"),
        (sl.Count(high=1, resolution=0.1), 0.15, "multiples of 0.1 from 0 to 1"),
        (sl.Latency(high=5, finite=True), np.inf, "cannot carry inf"),
        (sl.Latency(high=5), -np.inf, "cannot carry -inf"),
        (sl.Rate(ticks=5), 1.5, "numbers from 0 to 1"),
        (sl.Raster(ticks=2), [0, 2], "only 0 and 1"),
        (sl.Raster(ticks=2, shape=2), [0, 1], "takes 4 values, not 2"),
        (CODINGS[9], [7, -1, 0], "cannot carry 0 at index 2"),
        (sl.Count(high=2**50), 2**49, "A count code of 562949953421312 spikes needs about"),
    ],
)
def test_a_value_that_does_not_fit_is_refused(load, coding, values, message):
    with pytest.raises(sl.SpikeloomError):
        sl.run(echo(coding), {"x0": values})
    with pytest.raises(RefusedError, match=f"The input 'x0': .*{message}"):
        load(echo(coding)).run({"x0": values})


@pytest.mark.parametrize(
    ("make", "inputs", "ticks", "message"),
    [
        (paths, {}, -1, "The input 'source' is unbound"),
        (paths, {"sauce": 0}, -1, "There is no input 'sauce'. Choose from 'source'."),
        (paths, {"source": 0}, 5, "ends by itself"),
        (sl.Circuit, {}, -1, "Use simulate for a bare circuit"),
        (lambda: echo(sl.Raster()), {"x0": [1]}, -1, "'y0' is a stream. Say how long"),
        (lambda: echo(sl.Raster()), {"x0": [1]}, -2, "ticks must be from 0"),
        (lambda: echo(sl.Raster()), {"x0": [1]}, 2**50, "of memory.*Use fewer ticks"),
        (lambda: echo(sl.Raster(shape=2)), {"x0": [1]}, 5, "2 values for each tick, but got 1"),
    ],
)
def test_a_wrong_call_is_refused(load, make, inputs, ticks, message):
    with pytest.raises(RefusedError, match=message):
        load(make()).run(inputs, ticks=ticks)


def test_an_alarm_ends_the_run_with_its_bricks_message(load):
    program = sl.Program()
    operands = (program.input(name, sl.Binary(high=9, shape=2)) for name in "ab")
    program.output("quotient", Divide()(*operands))
    circuit, inputs = program.link(), {"a": [4, 4], "b": [2, 0]}
    with pytest.raises(sl.CodingError) as pythons:
        sl.run(circuit, inputs)
    with pytest.raises(RefusedError) as ours:
        (machine := load(circuit)).run(inputs)
    assert str(ours.value) == str(pythons.value).replace("[1]", "1")
    assert_same_values(machine, circuit, {"a": [4, 4], "b": [2, 1]})


def test_names_may_be_any_text(load):
    circuit, name = echo(sl.OneHot(3)), 'Größe "%s" \\ \n 距離 🧵'
    circuit.inputs[name], circuit.outputs[name] = circuit.inputs.pop("x0"), circuit.outputs["y0"]
    assert load(circuit).run({name: 2}).get(name).tolist() == [2]
