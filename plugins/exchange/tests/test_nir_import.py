from itertools import pairwise

import h5py
import nir
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl
from plugins.exchange.tests.plain_nir import evaluate
from spikeloom_exchange import run_nir

DT = 1e-3
ONE = np.ones(1)


def graph_of(edges, **nodes):
    pairs = [tuple(edge.split(">")) for edge in edges.split()]
    return nir.NIRGraph(nodes, pairs, type_check=False)


def chain(shape, *nodes):
    names = ["input", *(f"n{number}" for number in range(len(nodes)))]
    named = dict(zip(names, [nir.Input(np.array(shape)), *nodes], strict=True))
    return nir.NIRGraph(named, list(pairwise(names)), type_check=False)


def neurons(kind, rng, shape):
    def between(low, high):
        return rng.uniform(low, high, shape)

    tau, r, leak = between(1.5, 6) * DT, between(1, 4), between(-0.3, 0.6)
    fires = {"v_threshold": between(-0.2, 1), "v_reset": between(-0.5, 0.2)}
    cuba = between(1, 4) * DT, tau, r, leak
    return {
        "Threshold": lambda: nir.Threshold(fires["v_threshold"]),
        "I": lambda: nir.I(r / DT / 8),
        "IF": lambda: nir.IF(r / DT / 4, **fires),
        "LI": lambda: nir.LI(np.where(r > 3, DT, tau), r, leak),
        "LIF": lambda: nir.LIF(tau, r, leak, **fires),
        "CubaLI": lambda: nir.CubaLI(*cuba, w_in=between(1, 2)),
        "CubaLIF": lambda: nir.CubaLIF(*cuba, w_in=between(1, 2), **fires),
    }[kind]()


def affine(rng, rows, columns):
    return nir.Affine(rng.normal(0.1, 0.7, (rows, columns)), rng.normal(0, 0.2, rows))


def require_the_equations(graph, inputs, closing=(), **options):
    ours, plain = (
        run_nir(graph, inputs, DT, outputs=True, **options),
        evaluate(graph, inputs, DT, closing=closing),
    )
    assert ours
    for name, values in ours.items():
        np.testing.assert_allclose(values, plain[name], atol=1e-9, err_msg=name)
    return ours


@pytest.mark.parametrize("target", ["reference", "memristor"])
@pytest.mark.filterwarnings("ignore::spikeloom.ApproximationWarning")
def test_the_single_lif_fires_on_the_published_steps(data, target):
    table = np.loadtxt(data / "nir/lif/lif_norse.csv", delimiter=",")
    result = run_nir(data / "nir/lif/lif_norse.nir", table[:, :1], dt=1e-4, target=target)
    assert list(result) == ["1"]
    assert np.flatnonzero(result["1"]).tolist() == [460, 510, 710, 760]


def test_the_braille_network_equals_snntorch_in_every_cell(data):
    folder = data / "nir/braille"
    sample = np.load(folder / "input_sample0.npy")
    result = run_nir(folder / "braille_noDelay_bias_zero.nir", sample, dt=1e-4)
    published = np.load(folder / "snntorch_activity_noDelay_bias_zero.npy")
    assert np.array_equal(result["lif1.lif"], published)
    assert result["lif2"].sum(axis=0).tolist() == [10, 160, 112, 113, 103, 68, 121]
    circuit = sl.load(folder / "braille_noDelay_bias_zero.nir", dt=1e-4)
    assert np.array_equal(sl.run(circuit, {"input": sample}, ticks=256)["output"], result["lif2"])


def test_the_subtracting_braille_network_reads_an_a(data):
    folder = data / "nir/braille"
    sample = np.load(folder / "input_sample0.npy")
    result = run_nir(folder / "braille_noDelay_noBias_subtract.nir", sample, 1e-4, reset="subtract")
    assert (result["lif2"].sum(axis=0).argmax(), result["lif1.lif"].sum()) == (1, 120)


def test_the_cnn_equals_plain_numpy(data):
    path = data / "nir/cnn/cnn_sinabs.nir"
    frames = np.random.default_rng(0).random((25, 2 * 34 * 34)) < 0.08
    ours, plain = run_nir(path, frames, dt=1), evaluate(nir.read(path), frames, 1)
    assert sum(spikes.shape[1] for spikes in ours.values()) == 8970
    for name, spikes in ours.items():
        assert spikes.any()
        assert np.array_equal(spikes, plain[name])


def test_the_other_published_lifs_run(data):
    quiet = run_nir(data / "nir/lif/two_lif_neurons.nir", np.zeros((400, 1)), 1e-4)
    assert np.flatnonzero(quiet["lif1"]).tolist() == [178, 357]  # 1.2 * (1 - 0.99**179) > 1
    assert run_nir(data / "nir/lif/lif_rockpool.nir", np.ones((9, 1)), 1e-4)[
        "1_LIFNeuronTorch"
    ].any()


def test_the_malformed_file_names_the_missing_node(data):
    with pytest.raises(sl.FileError, match="in 'lif1' names the node 'lif', which is missing"):
        run_nir(data / "nir/braille/braille_noDelay_bias_zero_subgraph.nir", np.ones((2, 12)), 1e-4)


KINDS = st.sampled_from(["Threshold", "I", "IF", "LI", "LIF", "CubaLI", "CubaLIF"])


@settings(max_examples=60)
@given(st.integers(0, 999), KINDS, KINDS, st.booleans(), st.sampled_from(["", "self", "outer"]))
def test_any_neurons_with_skips_delays_and_loops_follow_the_equations(seed, a, b, real, loop):
    rng = np.random.default_rng(seed)
    nodes = {
        "input": nir.Input(np.array([4])),
        "w1": affine(rng, 5, 4),
        "a": neurons(a, rng, 5),
        "w2": affine(rng, 3, 5),
        "late": nir.Delay(rng.integers(0, 4, 3) * DT),
        "skip": affine(rng, 3, 4),
        "b": neurons(b, rng, 3),
        "scale": nir.Scale(rng.normal(size=3)),
        "output": nir.Output(np.array([3])),
    }
    edges = "input>w1 w1>a a>w2 w2>late late>b input>skip skip>b b>scale scale>output"
    sender = {"self": "a", "outer": "b"}.get(loop)
    if sender:
        nodes["back"] = affine(rng, 5, 5 if sender == "a" else 3)
        nodes["back"].weight /= 8
        edges += f" {sender}>back back>a"
    inputs = rng.normal(size=(20, 4)) if real else rng.random((20, 4)) < 0.5
    require_the_equations(graph_of(edges, **nodes), inputs, [(sender, "back")])


@pytest.mark.parametrize(
    ("stride", "padding", "dilation", "groups"),
    [
        (1, 0, 1, 1),
        (2, 1, 1, 2),
        (1, "same", 2, 1),
        ((1, 2), (2, 0), (2, 1), 4),
        (1, "valid", 1, 1),
    ],
)
def test_convolutions_and_pooling_equal_plain_numpy(stride, padding, dilation, groups):
    rng = np.random.default_rng(1)
    weight, bias = rng.normal(size=(4, 4 // groups, 2, 3)), rng.normal(size=4)
    two, pad = np.array([2, 2]), np.array([1, 0])
    graph = chain(
        [4, 9, 8],
        nir.Conv2d((9, 8), weight, stride, padding, dilation, groups, bias),
        nir.Threshold(np.array(0.1)),
        nir.AvgPool2d(two, np.array([1, 1]), pad),
        nir.SumPool2d(two, two, pad),
        nir.Flatten(None, 0),
        nir.I(np.array(1 / DT)),
    )
    assert require_the_equations(graph, rng.random((3, 4, 9, 8)) < 0.4)["n5"].any()
    if np.isscalar(stride):
        line = nir.Conv1d(9, weight[..., 0], stride, padding, dilation, groups, bias)
        require_the_equations(
            chain([4, 9], line, nir.I(np.array(1 / DT))), rng.normal(size=(3, 36))
        )


def test_a_nested_graph_equals_its_flat_form(tmp_path):
    rng, five = np.random.default_rng(2), np.array([5])
    cell, back, first = neurons("CubaLIF", rng, 5), affine(rng, 5, 5), affine(rng, 5, 5)
    ends = {"input": nir.Input(five), "output": nir.Output(five)}
    inner = graph_of("input>lif lif>w w>lif lif>output", lif=cell, w=back, **ends)
    nir.write(
        tmp_path / "a.nir", graph_of("input>fc fc>rnn rnn>output", fc=first, rnn=inner, **ends)
    )
    flat = graph_of("input>fc fc>lif lif>w w>lif lif>output", fc=first, lif=cell, w=back, **ends)
    inputs = rng.random((30, 5)) < 0.5
    expected = evaluate(flat, inputs, DT, closing=[("lif", "w")])["lif"]
    assert expected.any()
    assert np.array_equal(run_nir(tmp_path / "a.nir", inputs, DT)["rnn.lif"], expected)


@pytest.mark.parametrize("dt", [1e-3, 1e-4, 1e-5])
def test_a_threshold_keeps_its_meaning_when_dt_changes(dt):
    """Driven towards 2, it passes 1 after tau log 2. Driven towards 0.99, it never does."""
    graph = chain([2], nir.LIF(*np.array([[0.02], [1], [0], [1]]) * np.ones(2)))
    spikes = run_nir(graph, np.tile([2, 0.99], (round(0.1 / dt), 1)), dt)["n0"]
    assert (np.argmax(spikes[:, 0]) + 1) * dt == pytest.approx(0.02 * np.log(2), abs=dt)
    assert not spikes[:, 1].any()


@pytest.mark.parametrize(
    ("reset", "v_reset", "expected"),
    [(None, 0, [1, 0, 0, 0, 0]), (None, 0.75, [1, 0, 0, 0, 1]), ("subtract", 0, [1, 1, 1, 0, 0])],
)
def test_a_neuron_driven_far_past_threshold_fires_as_its_reset_rule_says(reset, v_reset, expected):
    """3.5 becomes 2.5, 1.5 and 0.5 by subtraction; a last 0.5 then only reaches the threshold."""
    graph = chain([1], nir.IF(ONE / DT, ONE, ONE * v_reset))
    assert run_nir(graph, [3.5, 0, 0, 0, 0.5], DT, reset=reset)["n0"].ravel().tolist() == expected


def test_a_circuit_says_what_it_cannot_keep_of_a_graph(tmp_path):
    rng, path = np.random.default_rng(3), tmp_path / "a.nir"
    a, b, ends = neurons("IF", rng, 1), neurons("IF", rng, 1), {"input": nir.Input(np.array([1]))}
    nir.write(path, graph_of("input>a a>b b>a", a=a, b=b, **ends))
    with pytest.warns(sl.ApproximationWarning, match="'b' reaches 'a' after 2 steps, not 1"):
        sl.load(path, dt=DT)
    nir.write(path, chain([1], neurons("LI", rng, 1), b))
    with pytest.raises(sl.UnsupportedError, match="'n0' sends its potentials to 'n1'"):
        sl.load(path, dt=DT)
    nir.write(path, chain([1], a, affine(rng, 1, 1), nir.Output(np.array([1]))))
    with pytest.warns(sl.SpikeloomWarning, match="'n2' is real-valued"):
        assert not sl.load(path, dt=DT).outputs
    with pytest.warns(sl.ApproximationWarning, match="rounded to whole steps"):
        run_nir(chain([1], nir.Delay(ONE * DT * 1.4), a), [1], DT)


def test_a_delayed_output_is_a_port_in_the_files_steps(tmp_path):
    graph = chain(
        [2],
        nir.Threshold(np.ones(2) / 2),
        nir.Delay(np.array([0, 3 * DT])),
        nir.Output(np.array([2])),
    )
    nir.write(tmp_path / "a.nir", graph)
    result = sl.run(sl.load(tmp_path / "a.nir", dt=DT), {"input": [[1, 1]]}, ticks=5)
    assert np.argwhere(result["n2"]).tolist() == [[0, 0], [3, 1]]


LIF = nir.LIF(ONE / 100, ONE, 0 * ONE, ONE)


@pytest.mark.parametrize(
    ("inputs", "options", "message"),
    [
        ([1], {}, "does not state its time step"),
        ([1], {"dt": 0}, "dt must be above 0"),
        ([1], {"dt": 0.1}, "Node 'n0': Its tau of 0.01 is less than dt"),
        ([1], {"dt": DT, "reset": "substract"}, "Did you mean 'subtract'"),
        (np.ones((1, 5)), {"dt": DT}, r"shape \(1, 5\), but must have \(steps, 1\)"),
        ([np.nan], {"dt": DT}, "must be a finite number"),
        ({"in": [1]}, {"dt": DT}, "There is no input 'in'"),
    ],
)
def test_bad_arguments_are_named(inputs, options, message):
    with pytest.raises(sl.SpikeloomError, match=message):
        run_nir(chain([1], LIF), inputs, **options)


def _replace(file, key, *arguments, **options):
    del file[key]
    file.create_dataset(key, *arguments, **options)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda f: _replace(f, "node/nodes/n1/type", data="AdEx"), "'n1' has the type 'AdEx'"),
        (lambda f: _replace(f, "node/nodes/input/shape", data=[10**6] * 3), "past the limit"),
        (
            lambda f: _replace(f, "node/nodes/n0/weight", (10**6, 10**6), "f4", chunks=True),
            "declares",
        ),
        (lambda f: _replace(f, "node/nodes/n0/weight", data=[[np.nan]]), "finite number"),
        (lambda f: _replace(f, "node/nodes/n0/weight", data=np.ones((1, 3))), r"\(1, 3\), but"),
        (lambda f: _replace(f, "node/nodes/n1/r", data=np.ones(4)), r"\(4,\), but it is given"),
        (lambda f: f["node/nodes/n1"].pop("tau"), "Node 'n1'.*'tau' is missing"),
        (lambda f: f["node/nodes"].update(again=f["node"]), "nested without end"),
        (lambda f: f["node"].update(more=h5py.ExternalLink("other.h5", "/")), "data elsewhere"),
        (lambda f: f.pop("node"), "holds no NIR graph"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, change, message):
    nir.write(tmp_path / "a.nir", chain([1], nir.Linear(np.ones((1, 1))), LIF))
    with h5py.File(tmp_path / "a.nir", "r+") as file:
        change(file)
    with pytest.raises(sl.SpikeloomError, match=f"a.nir: .*{message}"):
        sl.load(tmp_path / "a.nir", dt=DT)


def test_a_cut_or_missing_file_is_refused(tmp_path):
    path = tmp_path / "a.nir"
    with pytest.raises(sl.FileError, match="No such file"):
        run_nir(path, [1], DT)
    nir.write(path, chain([1], LIF))
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(sl.FileError, match="damaged"):
        run_nir(path, [1], DT)


@pytest.mark.parametrize("damage", ["heap", "type"])
def test_damage_that_would_hang_or_crash_hdf5_is_refused(tmp_path, damage):
    nir.write(path := tmp_path / "a.nir", chain([1], LIF))
    content = bytearray(path.read_bytes())
    if damage == "heap":
        start = content.index(b"GCOL") + 16
        content[start : start + 64] = bytes(64)
    else:
        content = content.replace(b"\x19\x01\x01\x00", b"\x19\xca\x01\x00")
    path.write_bytes(content)
    with pytest.raises(sl.FileError, match=r"garbled|neither numbers nor text"):
        run_nir(path, [1], DT)


def test_a_loop_without_neurons_is_refused():
    scale = nir.Scale(ONE)
    graph = graph_of("input>a a>b b>a b>c", input=nir.Input(ONE), a=scale, b=scale, c=LIF)
    with pytest.raises(sl.UnsupportedError, match="has no neuron node"):
        run_nir(graph, [1], DT)


def test_a_graph_without_neurons_still_has_its_output():
    graph = nir.NIRGraph.from_list(nir.Linear(2 * np.eye(2)))
    assert run_nir(graph, [[0.5, 1]], DT, outputs=True)["output"].tolist() == [[1, 2]]
