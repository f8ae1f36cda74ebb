"""What the three coders share: scikit-learn's interface, learning, faults, mistakes and files."""

import json
import zipfile
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.datasets import load_digits
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler

import spikeloom as sl
from spikeloom_memristor import DEVICES, LCA, SLCA, SSLCA, Device, Faults, run_experiment

PIXELS, LABELS = load_digits(return_X_y=True)
DIGITS = PIXELS / 16
FEW = DIGITS[:60]
STORED = Path(__file__).parent / "sslca-format-1.npz"
EACH_FAULT = {
    "levels": 4, "write_variation": 0.2, "read_noise": 0.3, "stuck_off": 0.1, "stuck_on": 0.1,
    "drift": 0.02, "wire_resistance": 50, "converter_bits": 4, "comparator_offset": 0.002,
}  # fmt: skip

each_coder = pytest.mark.parametrize("kind", [LCA, SLCA, SSLCA])
poor_coders = pytest.mark.filterwarnings("ignore:.*(are dead|were silent)")


@pytest.mark.parametrize(
    ("coder", "limit"),
    [(LCA(), 0.074), (SLCA(), 0.095), (SSLCA(), 0.13), (SSLCA(inhibition=True), 0.095)],
    ids=repr,
)
def test_defaults_code_photographs_as_well_as_the_thesis(data, coder, limit):
    with np.load(data / "nat10/nat10.npz") as patches:
        train, test = patches["train"] / 255, patches["test"] / 255
    codes = coder.fit(train).transform(test)
    assert np.sqrt(np.mean((codes @ coder.components_ - test) ** 2)) <= limit
    assert np.mean(codes != 0) <= 0.25


@each_coder
def test_defaults_code_digits_for_a_classifier(kind):
    pipeline = make_pipeline(kind(20), LogisticRegression(C=100, max_iter=300))
    assert pipeline.fit(DIGITS[:700], LABELS[:700]).score(DIGITS[700:900], LABELS[700:900]) > 0.7
    untrained = kind(20, passes=0).fit(DIGITS[:700])
    assert -pipeline[0].score(DIGITS[700:900]) < -0.8 * untrained.score(DIGITS[700:900])


@poor_coders
@each_coder
def test_dim_data_is_coded_about_as_well_as_bright(kind):
    bright, dim = (-kind(10).fit(DIGITS[:400] * s).score(FEW * s) / s for s in (1, 0.1))
    assert dim < 1.2 * bright


@pytest.mark.parametrize("rate", [None, 0.05])
def test_learning_is_ojas_rule_with_adadelta_or_a_fixed_rate(rate):
    atoms = np.random.default_rng(0).random((6, 64))
    options = {"threshold": 2.0, "learning_rate": rate}
    coder = LCA(6, dict_init=atoms, **options).partial_fit(FEW)
    gain, gradients, steps, idle = 1 / (4 * np.mean(FEW**2)), 0, 0, 0
    for sample in FEW:
        (code,) = LCA(6, dict_init=atoms, passes=0, **options).fit(FEW).transform([sample])
        gradient, idle = np.outer(code, sample - code @ atoms), idle + np.sum(code == 0)
        gradients = 0.95 * gradients + 0.05 * (gain * gradient) ** 2
        step = gain * gradient * np.sqrt((steps + 1e-5) / (gradients + 1e-5))
        steps = 0.95 * steps + 0.05 * step**2
        atoms = np.clip(atoms + (rate * gradient if rate else step), 0, 1)
    assert idle > 20  # The kernel puts off the fading of an idle atom's means.
    np.testing.assert_allclose(coder.components_, atoms, atol=1e-9)


@poor_coders
@each_coder
def test_partial_fit_carries_on_and_fit_starts_afresh(kind):
    coder, errors = kind(8), []
    for batch in np.split(DIGITS[:600], [10, 100]):
        errors.append(-coder.partial_fit(batch).score(DIGITS[600:700]))
    assert errors == sorted(set(errors), reverse=True)
    assert np.array_equal(coder.fit(FEW).components_, kind(8).fit(FEW).components_)
    assert not np.allclose(coder.components_, kind(8, random_state=1).fit(FEW).components_)


@poor_coders
@each_coder
def test_a_code_does_not_depend_on_its_batch_or_the_unit_of_the_data(kind):
    coder = kind(8, faults=Faults(read_noise=0.1)).fit(FEW)
    codes = coder.transform(FEW)
    np.testing.assert_allclose(coder.transform(FEW[::-3]), codes[::-3], atol=1e-9)
    in_bytes = clone(coder).set_params(max_value=16).fit(PIXELS[:60].astype(np.uint8))
    np.testing.assert_allclose(in_bytes.transform(PIXELS[:60]), 16 * codes, atol=1e-9)
    assert in_bytes.score(PIXELS[:60]) == pytest.approx(coder.score(FEW))


@pytest.mark.parametrize("device", DEVICES)
def test_ideal_devices_all_hold_the_same_atoms_within_range(device):
    atoms = LCA(4, device=device, learning_rate=5).partial_fit(FEW[:3]).components_
    assert (atoms.min(), atoms.max()) == (0, 1)
    np.testing.assert_allclose(
        atoms, LCA(4, learning_rate=5).partial_fit(FEW[:3]).components_, atol=1e-9
    )


@poor_coders
@each_coder
@pytest.mark.parametrize("fault", [each.name for each in fields(Faults) if each.name != "age"])
def test_each_fault_reaches_learning_and_the_codes(kind, fault):
    ideal, faulty = kind(8, passes=1).fit(FEW), Faults(**{fault: EACH_FAULT[fault]})
    coder = kind(8, passes=1, faults=faulty)
    if (kind, fault) == (SSLCA, "converter_bits"):
        with pytest.warns(sl.SpikeloomWarning, match="has no converters"):
            coder.fit(FEW)
        return
    assert not np.allclose(coder.fit(FEW).components_, ideal.components_)
    coder.components_ = ideal.components_
    assert not np.allclose(coder.transform(FEW), ideal.transform(FEW))


@poor_coders
@each_coder
def test_assigned_atoms_reach_the_array(kind):
    coder, atoms = kind(8).fit(FEW), DIGITS[100:108]
    with pytest.raises(ValueError, match="read-only"):
        coder.components_[:] = atoms
    coder.components_ = atoms
    expected = kind(8, dict_init=atoms, passes=0).fit(FEW).transform(FEW)
    assert np.array_equal(coder.transform(FEW), expected)


@poor_coders
@each_coder
@pytest.mark.parametrize("precision", [np.float32, np.float64])
def test_data_that_a_scaler_rounds_past_the_top_is_taken(kind, precision):
    scaled = MinMaxScaler().fit_transform(
        np.random.default_rng(0).normal(size=(20, 99)).astype(precision)
    )
    assert scaled.max() > 1
    coder = kind(2, passes=1).fit(scaled)
    assert np.array_equal(coder.transform(scaled), coder.transform(scaled.clip(0, 1)))


def spoilt(value):
    samples = FEW.copy()
    samples[2, 5] = value
    return samples


@each_coder
@pytest.mark.parametrize(
    ("samples", "message"),
    [
        (spoilt(255), r"from 0 to 1, but row 2, column 5 is 255.0. .* max_value"),
        (spoilt(1 + 1e-9), "from 0 to 1, but row 2, column 5"),
        (spoilt(-0.1), "not be negative, but row 2, column 5"),
        (spoilt(np.nan), "no NaN or inf, but row 2, column 5 is nan"),
        (spoilt(np.inf), "no NaN or inf"),
        (np.ma.masked_equal(FEW, 1), "masked"),
        (FEW + 1j, "Give real numbers.$"),
        (FEW[0], "Expected 2D array"),
        (FEW.reshape(-1, 8, 8), "dim 3"),
        (FEW[:0], "0 sample"),
        (sparse.csr_array(FEW), "dense data is required"),
        ([["one"] * 64], "string"),
    ],
)
def test_bad_samples_are_refused_and_nothing_learned_is_lost(kind, samples, message):
    coder = kind(2, passes=1).fit(FEW)
    codes = coder.transform(FEW)
    for method in coder.fit, coder.partial_fit, coder.transform, coder.power, coder.score:
        with pytest.raises(sl.InputError, match=message):
            method(samples)
    assert np.array_equal(coder.transform(FEW), codes)


@each_coder
def test_wrong_widths_and_blank_data_are_refused(kind):
    coder = kind(2).fit(FEW)
    for method in coder.transform, coder.partial_fit:
        with pytest.raises(sl.InputError, match=r"63 features, but .* is expecting 64"):
            method(FEW[:, 1:])
    with pytest.raises(sl.InputError, match=r"shape \(samples, 2\), not \(60, 64\)"):
        coder.inverse_transform(FEW)
    with pytest.raises(sl.InputError, match="Every sample is blank"):
        coder.fit(np.zeros((5, 7)))
    assert coder.n_features_in_ == 64


@each_coder
@pytest.mark.parametrize("method", ["transform", "inverse_transform", "score", "energy", "save"])
def test_an_unfitted_coder_says_so(kind, method):
    with pytest.raises(NotFittedError, match="Call fit") as caught:
        getattr(kind(), method)(FEW)
    assert isinstance(caught.value, sl.SpikeloomError)


@pytest.mark.parametrize(
    ("coder", "message"),
    [
        (LCA(device="yung"), "yang"),
        (LCA(0), "n_components must be at least 1"),
        (LCA(threshold=64), "can never be reached: 64 inputs"),
        (SLCA(threshold=40), "never reached by any of the 60 samples"),
        (SSLCA(threshold=0.1), "can never be reached: on this data"),
        (SSLCA(threshold=0.7, capacitance=1e-12), "can never be reached from pulses of 0.7 V"),
        (SSLCA(threshold=0.5, capacitance=1e-12), "never reached by any"),
        (LCA(threshold=-1), "threshold must be at least 0"),
        (LCA(faults={"levels": 4}), r"faults must be Faults\(...\)"),
        (LCA(2, dict_init=np.ones((64, 2))), r"shape \(n_components, inputs\) = \(2, 64\)"),
        (LCA(random_state="seed"), "random_state"),
        (SLCA(window=0), "window must be at least 1"),
        (SSLCA(spike_density=1.5), "spike_density must be at most 1"),
        (SSLCA(spike_resolution=0), "spike_resolution must be at least 1"),
        (SSLCA(spike_resolution=1e9), "but the limits are"),
        (SSLCA(fire_time=1e-12), "spike_width must be shorter than fire_time"),
        (SSLCA(inhibition="yes"), "inhibition must be"),
    ],
)
def test_a_bad_parameter_is_named_and_leaves_the_coder_unfitted(coder, message):
    with pytest.raises(sl.SpikeloomError, match=message):
        coder.fit(FEW)
    assert not hasattr(coder, "components_")


@each_coder
def test_a_read_voltage_above_the_limit_gets_a_warning(kind):
    with pytest.warns(sl.SpikeloomWarning, match="2 V is above the limit of 1.4 V"):
        kind(2, read_voltage=2).fit(FEW)


@each_coder
def test_dead_atoms_and_silent_inputs_get_warnings_with_their_figures(kind):
    left = FEW * (np.arange(64) < 32)
    atoms = np.array([np.arange(64) < 32, *[np.arange(64) >= 32] * 3])
    with pytest.warns(sl.SpikeloomWarning, match=r"3 of 4 atoms \(75%\) are dead"):
        coder = kind(4, dict_init=atoms, passes=1).fit(np.maximum(left, atoms[0] * 0.9))
    with pytest.warns(sl.SpikeloomWarning, match=r"4 of 10 inputs \(40%\) were silent"):
        coder.transform(left[:10] * (np.arange(10) >= 4)[:, None])


@poor_coders
@pytest.mark.parametrize(
    "coder",
    [
        LCA(np.int64(5), signed=True, faults=Faults(write_variation=0.1), random_state=None),
        SLCA(2, dict_init=FEW[:2], device=Device("mine", 1e4, 1e6, 0.2, 0.5)),
        SSLCA(5, inhibition=True, faults=Faults(levels=16, read_noise=0.1), max_value=2),
    ],
    ids=["LCA", "SLCA", "SSLCA"],
)
def test_a_loaded_coder_codes_and_learns_as_the_saved_one(coder, tmp_path):
    coder.fit(FEW).save(tmp_path / "coder")
    loaded = type(coder).load(tmp_path / "coder")
    assert np.array_equal(loaded.transform(FEW), coder.transform(FEW))
    more = DIGITS[60:90]
    assert np.array_equal(loaded.partial_fit(more).components_, coder.partial_fit(more).components_)
    with np.load(tmp_path / "coder", allow_pickle=False) as arrays:
        assert json.loads(dict(arrays)["header"].item())["version"] == 1


def test_a_file_of_format_1_codes_as_when_it_was_written():
    coder = SSLCA.load(STORED)
    assert (coder.inhibition, coder.faults, coder.device) == (True, Faults(levels=16), "yang")
    codes = coder.transform([[1, 1, 0, 0, 0, 0], [0, 0, 0.5, 0.5, 1, 1]])
    np.testing.assert_allclose(codes, [[0.0, 1.1, 0.0], [1.0, 0.0, 0.2]])


def rewritten(path, **changes):
    with np.load(STORED) as stored:
        arrays = dict(stored)
    header = json.loads(arrays["header"].item())
    for name, value in changes.items():
        (arrays if name in arrays else header)[name] = value
    np.savez(path, **arrays | {"header": json.dumps(header).encode()})


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda path: None, "Cannot read"),
        (lambda path: path.write_bytes(STORED.read_bytes()[:-40]), "is damaged"),
        (lambda path: np.savez(path, other=FEW), "is not a spikeloom sparse coder"),
        (lambda path: rewritten(path, version=2), "version 2 of its format"),
        (lambda path: rewritten(path, coder="LCA"), "holds an LCA. Use LCA.load"),
        (lambda path: rewritten(path, atoms=np.full((3, 6), 7.0)), "is damaged"),
        (lambda path: rewritten(path, atoms=np.array([{}])), "is damaged"),
        (lambda path: rewritten(path, mean_square_steps=np.ones((3, 2))), "is damaged"),
        (lambda path: rewritten(path, parameters={}), "is damaged"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, write, message):
    write(tmp_path / "coder.npz")
    with pytest.raises(sl.FileError, match=message):
        SSLCA.load(tmp_path / "coder.npz")


@pytest.mark.parametrize("read", [SSLCA.load, run_experiment])
def test_an_array_that_declares_an_enormous_shape_is_refused(tmp_path, read):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**7, 10**7)}
    with zipfile.ZipFile(tmp_path / "huge.npz", "w") as archive:
        for name in "header", "train", "test":
            with archive.open(f"{name}.npy", "w") as member:
                np.lib.format.write_array_header_1_0(member, header)
    with pytest.raises(sl.FileError, match="is damaged"):
        read(tmp_path / "huge.npz")
