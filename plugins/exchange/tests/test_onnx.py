import re

import numpy as np
import onnx
import onnxruntime
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from onnx import helper

import spikeloom as sl
from plugins.exchange.tests.specimens import (
    TWO_LAYERS_INPUT,
    random_circuit,
    raster,
    spikes_of,
    two_layers,
)
from spikeloom_exchange import Paced, run_onnx

FLOAT = onnx.TensorProto.FLOAT
approximate = pytest.mark.filterwarnings("ignore:Rates stand for")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("onnx") / "net.onnx"


def runtime(model, **inputs):
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    source = model.SerializeToString() if isinstance(model, onnx.ModelProto) else model
    return onnxruntime.InferenceSession(source, options).run(None, inputs)[0]


def model_of(shape, *layers):
    """Each layer is an operator, its constants and its attributes. "x" is the model's input."""
    nodes, constants, last = [], [], "x"
    for number, (kind, *rest) in enumerate(layers):
        attributes = rest.pop() if rest and isinstance(rest[-1], dict) else {}
        names = [v if isinstance(v, str) else f"c{number}.{k}" for k, v in enumerate(rest)]
        for name, value in zip(names, map(np.asarray, rest), strict=True):
            if value.dtype.kind != "U":
                value = value.astype(np.float32) if value.dtype.kind == "f" else value
                constants.append(onnx.numpy_helper.from_array(value, name))
        result = "y" if number == len(layers) - 1 else f"t{number}"
        nodes.append(helper.make_node(kind, [last, *names], [result], **attributes))
        last = result
    x = helper.make_tensor_value_info("x", FLOAT, ["n", *shape])
    y = helper.make_tensor_value_info("y", FLOAT, ["n", "m"])
    graph = helper.make_graph(nodes, "test", [x], [y], constants)
    return helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 17)])


def operators(graph):
    for node in graph.node:
        yield node
        for attribute in node.attribute:
            yield from operators(attribute.g)


@settings(max_examples=15)
@given(st.integers(0, 999), st.sampled_from([["lif"], ["lif", "extended_lif", "relu"]]))
def test_onnxruntime_and_a_round_trip_give_our_spikes(path, seed, models):
    options = {
        "synapse_decay": [0.5, 1],
        "refractory": [0, 2],
        "floor": [-np.inf, -0.5],
        "subtract": [0, 1],
    }
    circuit, forced = random_circuit(seed, loops=False, models=models, size=10, **options)
    sl.save(circuit, path)
    onnx.checker.check_model(path, full_check=True)
    assert {node.domain for node in operators(onnx.load(path).graph)} == {""}
    spikes = spikes_of(circuit, forced)
    ours, width = (
        raster(spikes, 40, 13),
        onnx.load(path).graph.input[0].type.tensor_type.shape.dim[1].dim_value,
    )
    inputs = np.pad(ours[:, :3], ((0, 0), (0, width - 3)))
    assert np.array_equal(runtime(path, input=inputs), ours)
    assert np.array_equal(run_onnx(path, inputs)["spikes"], ours)
    assert spikes_of(sl.load(path), forced) == spikes


def test_rows_count_from_each_ports_window(path):
    circuit = two_layers()
    circuit.add("lif", brick="pacemaker", bias=0.3)
    circuit.connect(6, 5, 1.0, delay=3)
    sl.save(circuit, path)
    result = sl.run(circuit, {"x": TWO_LAYERS_INPUT})
    expected = raster(circuit.outputs["y"].spikes_in(result.spikes), 6, 1)
    assert np.array_equal(runtime(path, x=TWO_LAYERS_INPUT.astype(np.float32)), expected)
    assert np.array_equal(run_onnx(path, TWO_LAYERS_INPUT)["y"], expected)
    assert sl.run(sl.load(path), {"x": TWO_LAYERS_INPUT})["y"] == result["y"] == expected.sum()


def test_a_sparse_circuit_stays_small_and_one_without_input_takes_ticks(path):
    circuit, rng = sl.Circuit(), np.random.default_rng(0)
    first, second = circuit.add("lif", 2000, bias=rng.random(2000)), circuit.add("lif", 2000)
    circuit.connect(rng.choice(first, (2, 2000)), second, 0.75)
    sl.save(circuit, path)
    assert path.stat().st_size < 400_000
    spikes = spikes_of(circuit, None, 9)
    assert np.array_equal(runtime(path, ticks=np.array(9)), raster(spikes, 9, 4000))
    assert spikes_of(sl.load(path), None, 9) == spikes


def test_a_loop_is_refused(path):
    circuit = two_layers()
    circuit.connect(5, 3)
    with pytest.raises(sl.UnsupportedError, match="Neuron 3 of 'net/hidden' is on a loop"):
        sl.save(circuit, path)


def stepped_cnn(rng):
    def whole(*shape):
        return rng.integers(-3, 4, shape).astype(float)

    return model_of(
        (2, 7, 6),
        (
            "Conv",
            whole(4, 1, 3, 2),
            whole(4),
            {"pads": [1, 0, 2, 1], "group": 2, "strides": [1, 2]},
        ),
        ("GreaterOrEqual", whole(4, 1, 1)),
        ("Cast", {"to": FLOAT}),
        ("MaxPool", {"kernel_shape": [2, 2], "auto_pad": "SAME_LOWER"}),
        ("Transpose", {"perm": [0, 2, 3, 1]}),
        ("Reshape", [0, -1]),
        ("Gemm", whole(12, 96), whole(12), {"transB": 1, "alpha": 0.5}),
        ("Sign",),
        ("MatMul", whole(12, 9)),
        ("Sign",),
        ("Relu",),
        ("MatMul", whole(9, 5)),
        ("Less", 0.0),
        ("Cast", {"to": FLOAT}),
    )


def test_a_stepped_network_is_exact_ties_included(path):
    rng = np.random.default_rng(0)
    onnx.save(model := stepped_cnn(rng), path)
    bits = (rng.random((60, 2, 7, 6)) < 0.4).astype(np.float32)
    for x in (rng.integers(-8, 9, bits.shape).astype(np.float32) / 4, bits):
        expected = runtime(model, x=x)
        assert len(np.unique(expected, axis=0)) > 5
        assert np.array_equal(run_onnx(path, x)["y"], expected)
    assert np.array_equal(sl.run(sl.load(path), {"x": bits}, ticks=60)["y"], expected)
    sl.save(sl.load(path), path)
    assert np.array_equal(runtime(path, x=bits), expected)


@pytest.mark.parametrize("step", ["Greater", "GreaterOrEqual", "Less", "LessOrEqual"])
def test_a_tie_survives_a_division(step):
    ones = np.tri(10, 9, -1, np.float32).reshape(10, 1, 3, 3)
    for x, layer, level in [
        (ones, ("GlobalAveragePool",), 1.0),
        (ones, ("GlobalAveragePool",), 1 / 3),
        (np.float32([[48], [49], [50]]), ("Div", 49.0), 1.0),
        (np.float32([[50], [51], [52]]), ("Div", 255.0), 0.2),
    ]:
        model = model_of(x.shape[1:], layer, (step, level), ("Cast", {"to": FLOAT}), ("Flatten",))
        assert np.array_equal(run_onnx(model, x)["y"], runtime(model, x=x))


@pytest.mark.parametrize(
    "pool",
    [
        ("MaxPool", {"kernel_shape": [2, 2], "strides": [2, 2], "ceil_mode": 1}),
        ("MaxPool", {"kernel_shape": [3, 2], "pads": [1, 1, 1, 0]}),
        ("AveragePool", {"kernel_shape": [2, 3], "strides": [2, 2], "ceil_mode": 1}),
        (
            "AveragePool",
            {
                "kernel_shape": [3, 3],
                "strides": [2, 2],
                "pads": [1, 1, 1, 1],
                "ceil_mode": 1,
                "count_include_pad": 1,
            },
        ),
    ],
)
def test_signs_are_pooled_partial_windows_included(pool):
    x = np.random.default_rng(0).choice(np.float32([-2, -1, -1, 0, 3]), (9, 2, 5, 6))
    model = model_of(x.shape[1:], ("Sign",), pool, ("Flatten",))
    model.opset_import[0].version = 19  # Before it, runtimes differ on partial windows.
    assert run_onnx(model, x)["y"] == pytest.approx(runtime(model, x=x), abs=1e-6)


@pytest.mark.parametrize("rows", [1, 3])
def test_weights_may_multiply_from_the_left(rows):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(6, rows, 2)).astype(np.float32)
    model = model_of(x.shape[1:], ("MatMul", rng.normal(size=(4, rows))), ("Sign",))
    model.graph.node[0].input.reverse()
    model.graph.output[0].type.tensor_type.shape.dim.add()
    assert np.array_equal(run_onnx(model, x)["y"], runtime(model, x=x))


def test_an_edited_export_is_read_by_its_operators(path):
    circuit = sl.Circuit()
    x, y = circuit.add("lif", 2), circuit.add("lif", 1, threshold=1.5, decay=1)
    circuit.connect(x, y)
    circuit.inputs["x"] = sl.Terminal(sl.Raster(shape=2), x)
    circuit.outputs["y"] = sl.Terminal(sl.Raster(shape=1), y, 1)
    sl.save(circuit, path)
    model = onnx.load(path)
    threshold = next(each for each in model.graph.initializer if "threshold" in each.name)
    threshold.raw_data = np.array([0.5]).tobytes()
    assert run_onnx(model, [[0, 0], [0, 1], [1, 1]])["y"].ravel().tolist() == [0, 1, 1]


def relu_cnn(rng):
    def normal(*shape):
        return rng.normal(size=shape)

    return model_of(
        (2, 8, 8),
        ("Pad", [0, 0, 1, 0, 0, 0, 0, 1], 0.5),
        ("Conv", normal(4, 2, 3, 3), normal(4), {"auto_pad": "SAME_UPPER", "dilations": [1, 1]}),
        ("BatchNormalization", normal(4), normal(4), normal(4), 1 + rng.random(4)),
        ("Relu",),
        ("Conv", normal(4, 4, 1, 1)),
        ("Add", "t3"),
        ("MaxPool", {"kernel_shape": [3, 2], "strides": [2, 2], "pads": [1, 0, 0, 0]}),
        ("AveragePool", {"kernel_shape": [2, 2], "strides": [2, 2], "pads": [1, 1, 1, 1]}),
        ("Concat", "t7", {"axis": 1}),
        ("ReduceMean", {"axes": [-1]}),
        ("Flatten",),
        ("Gemm", normal(24, 6), normal(6)),
        ("Div", 4.0),
    )


@approximate
def test_a_relu_network_nears_its_values_as_the_window_grows():
    rng = np.random.default_rng(1)
    model, x = relu_cnn(rng), rng.normal(size=(5, 2, 8, 8)).astype(np.float32)
    expected = runtime(model, x=x)
    short, long = (abs(run_onnx(model, x, window=n)["y"] - expected).max() for n in (64, 2048))
    assert long < short / 8
    assert long < 0.005 * np.ptp(expected)


def uneven_network(input_sizes, unit_sizes):
    """Its values do not depend on the sizes, which the next layer undoes."""
    rng = np.random.default_rng(0)
    first, second = rng.normal(size=(3, 4)) * unit_sizes, rng.normal(size=(2, 4)) / unit_sizes
    layers = ("Div", input_sizes), ("MatMul", first), ("Relu",), ("MatMul", second.T)
    return model_of([3], *layers), (rng.normal(size=(20, 3)) * input_sizes).astype(np.float32)


@approximate
@pytest.mark.parametrize("sizes", [([0.1, 1.0, 1e3], 1), ([1.0] * 3, [1e-3, 1, 1e3, 0.1])])
def test_small_inputs_and_units_are_not_drowned_by_large_ones(sizes):
    model, x = uneven_network(*sizes)
    expected = runtime(model, x=x)
    assert abs(run_onnx(model, x)["y"] - expected).max() < 0.02 * np.ptp(expected)


def test_the_warning_tells_what_a_port_of_one_range_loses(path):
    model, x = uneven_network([0.1, 1.0, 1e3], 1)
    onnx.save(model, path)
    with pytest.warns(sl.ApproximationWarning) as said:
        circuit = sl.load(path, calibration=x)
    expected = runtime(model, x=x)
    error = abs([sl.run(circuit, {"x": row})["y"] for row in x] - expected).max()
    estimate = re.search(r"by up to (\S+)\. ", str(said[0].message))[1]
    assert error > 0.1 * np.ptp(expected)
    assert float(estimate) == pytest.approx(error, rel=0.1)


def test_a_relu_network_loads_as_a_circuit_that_takes_values(path, tmp_path):
    weight = [[1.0, -1.0], [0.5, 2.0]]
    onnx.save(
        model_of([2], ("Gemm", weight, [0.0, -0.5]), ("Relu",), ("MatMul", weight), ("Softmax",)),
        path,
    )
    np.save(tmp_path / "typical.npy", np.random.default_rng(0).random((99, 2)))
    with pytest.warns(sl.SpikeloomWarning) as said:
        circuit = sl.load(path, calibration=tmp_path / "typical.npy", bounds=(0, 1), window=500)
    assert ["Softmax is left out" in str(said[0].message), said[1].category] == [
        True,
        sl.ApproximationWarning,
    ]
    sl.save(circuit, tmp_path / "net.loom")
    result = sl.run(sl.load(tmp_path / "net.loom"), {"x": [0.25, 0.75]})
    assert result["y"] == pytest.approx([1.0, 0.875], abs=0.02)
    with pytest.raises(sl.CodingError, match=r"cannot carry 1\.5"):
        sl.run(circuit, {"x": [0, 1.5]})
    with pytest.raises(sl.InputError, match="Give calibration="), pytest.warns(match="Softmax"):
        sl.load(path)


@given(st.integers(1, 300), st.integers(0, 99))
def test_paced_spikes_are_even_and_decode_to_their_value(ticks, seed):
    coding = Paced(low=-1, high=3, ticks=ticks, shape=3)
    values = coding.sample(np.random.default_rng(seed))
    spikes = coding.encode(values)
    assert coding.decode(spikes) == pytest.approx(values)
    so_far = raster(spikes, ticks, 3).cumsum(axis=0)
    assert abs(so_far - np.arange(1, ticks + 1)[:, None] * (values + 1) / 4).max() <= 0.5 + 1e-6


@pytest.mark.parametrize(
    ("shape", "layers", "message"),
    [
        (
            [2],
            [("Tanh",), ("Sigmoid",), ("Relu",)],
            r"Tanh \('t0'\) cannot be imported. Nor can Sigmoid",
        ),
        ([2], [("Mul", "x")], r"Mul \('y'\): Its input 1 varies"),
        ([2], [("Relu",), ("Greater", 0.0)], "mixes Relu with steps"),
        ([2], [("MatMul", np.ones((3, 3)))], r"cannot multiply \(1, 2\) by \(3, 3\)"),
        ([2], [("MatMul", np.full((2, 2), np.nan))], "must be a finite number"),
        ([10**6, 10**6], [("Relu",)], "past the limit"),
        ([2], [("Pad", [0, 0, 0, 10**12])], "past the limit"),
        (["width"], [("Relu",)], "shape is not fixed"),
        ([2], [("Add", "nothing")], "damaged"),
        ([2], [("Slice", [0], [1], [0]), ("Add", "x")], "along the batch axis"),
        ([2], [("Gather", [0]), ("Add", "x")], "along the batch axis"),
        ([2], [("Concat", "x", {"axis": -2})], "along the batch axis"),
        ([2], [("Sign",), ("Div", 2)], "divides whole numbers"),
    ],
)
def test_a_model_that_cannot_be_imported_says_why(shape, layers, message):
    with pytest.raises(sl.SpikeloomError, match=message):
        run_onnx(model_of(shape, *layers), np.ones((1, 2)))


def test_a_damaged_file_is_refused(path):
    model = model_of([2], ("MatMul", np.ones((2, 2))))
    whole = model.SerializeToString()
    model.graph.initializer[0].dims[:] = [10**6, 10**6]
    for content in (b"", b"not a model", whole[:-30], model.SerializeToString()):
        path.write_bytes(content)
        with pytest.raises(sl.FileError, match=r"net\.onnx: .*(damaged|malformed)"):
            sl.load(path)
