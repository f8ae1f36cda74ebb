"""The LCA and the SLCA beside lasso solvers and their own equations."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from sklearn.linear_model import Lasso

from spikeloom_memristor import LCA, SLCA

pytestmark = pytest.mark.filterwarnings("ignore:.*were silent")


def problem(atoms, inputs, seed=0, low=0):
    rng = np.random.default_rng(seed)
    return rng.uniform(low, 1, (atoms, inputs)), rng.uniform(low, 1, (4, inputs))


def holding(kind, atoms, samples, **options):
    return kind(len(atoms), dict_init=atoms, passes=0, **options).fit(samples)


def lasso(atoms, samples, threshold):
    options = {"positive": True, "fit_intercept": False, "precompute": True, "max_iter": 10**6}
    return Lasso(threshold / atoms.shape[1], tol=1e-13, **options).fit(atoms.T, samples.T).coef_


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("shape", [(50, 192), (40, 12)], ids=["tall", "overcomplete"])
def test_codes_equal_a_non_negative_lasso_solvers(shape, signed):
    atoms, samples = problem(*shape, low=-signed)
    codes = holding(LCA, atoms, samples, threshold=0.3, signed=signed).transform(samples)
    expected = lasso(atoms, samples, 0.3)
    np.testing.assert_allclose(codes, expected, atol=1e-7)
    assert np.array_equal(codes == 0, expected == 0)


def test_codes_of_photographs_on_learned_atoms_equal_the_lassos(data):
    with np.load(data / "nat10/nat10.npz") as patches:
        coder, test = LCA().fit(patches["train"][:500] / 255), patches["test"][:30] / 255
    expected = lasso(coder.components_, test, coder.threshold_)
    np.testing.assert_allclose(coder.transform(test), expected, atol=1e-7)


@settings(max_examples=60)
@given(st.integers(0, 999), st.integers(1, 20), st.integers(1, 8), st.sampled_from([0, 0.01, 0.9]))
def test_codes_are_optimal_even_with_repeated_dependent_and_blank_atoms(seed, count, inputs, level):
    atoms, samples = problem(count, inputs, seed)
    atoms = np.rint(2 * atoms) / 2
    codes = holding(LCA, atoms, samples, threshold=level).transform(samples)
    excitation = (samples - codes @ atoms) @ atoms.T - level
    assert codes.min() >= 0
    assert excitation.max() < 1e-8
    assert abs(excitation * codes).max() < 1e-8


def test_codes_are_where_the_neurons_of_the_lca_come_to_rest():
    atoms, samples = problem(8, 20)
    inhibition = atoms @ atoms.T - np.eye(8)

    def slope(time, potentials):
        return atoms @ samples[0] - potentials - inhibition @ np.maximum(potentials - 0.5, 0)

    rest = solve_ivp(slope, (0, 100), np.zeros(8), "LSODA", rtol=1e-10, atol=1e-12).y[:, -1]
    codes = holding(LCA, atoms, samples, threshold=0.5).transform(samples)
    np.testing.assert_allclose(codes[0], np.maximum(rest - 0.5, 0), atol=1e-7)


def test_the_slca_counts_the_spikes_of_integrate_and_fire_neurons():
    atoms, samples = problem(8, 20)
    gram, brightness = atoms @ atoms.T, 2 * np.sqrt(np.mean(samples**2))
    potentials, filtered, counts = np.zeros((3, 4, 8))
    for step in range(1500):
        arriving = filtered * (1 - np.exp(-0.02))
        potentials += 0.02 * (samples @ atoms.T - 0.5) / brightness
        potentials -= arriving @ (gram - np.diag(gram.diagonal()))
        spikes = potentials > gram.diagonal()
        potentials -= spikes * gram.diagonal()
        filtered += spikes - arriving
        counts += spikes * (step >= 500)
    codes = holding(SLCA, atoms, samples, threshold=0.5).transform(samples)
    assert counts.sum() > 40
    np.testing.assert_allclose(codes, counts / 20 * brightness)


def test_the_slcas_rates_tend_to_the_lassos_codes():
    atoms, samples = problem(8, 20)
    short, long = (
        holding(SLCA, atoms, samples, threshold=0.5, window=window).transform(samples)
        for window in (20, 5000)
    )
    expected = lasso(atoms, samples, 0.5)
    assert abs(long - expected).max() < 0.005 < abs(short - expected).max()


@pytest.mark.parametrize("kind", [LCA, SLCA])
def test_power_is_that_of_every_cell_and_the_bias_column(kind):
    atoms, samples = problem(8, 20)
    siemens = 1 / 207e3 + np.vstack([atoms, np.zeros(20)]) * (1 / 52e3 - 1 / 207e3)
    watts = (0.7 * samples) ** 2 @ siemens.sum(axis=0)
    coder = holding(kind, atoms, samples, read_time=3e-9)
    np.testing.assert_allclose(coder.power(samples), watts)
    np.testing.assert_allclose(coder.energy(samples), watts * 3e-9)
