"""The target's sums, costs and files are those of its crossbars."""

import re
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import spikeloom as sl
from spikeloom_memristor import Faults, MemristorArray

pytestmark = pytest.mark.filterwarnings("ignore::spikeloom.ApproximationWarning")

G_MIN, G_MAX = 1 / 207e3, 1 / 52e3
EACH_FAULT = {
    "levels": 4, "write_variation": 0.05, "read_noise": 0.05, "stuck_off": 0.02, "stuck_on": 0.02,
    "drift": 0.01, "wire_resistance": 20, "converter_bits": 4, "comparator_offset": 0.02,
}  # fmt: skip


def layer(weights, **neuron):
    """A circuit whose last neurons hold, as potentials, the sums of the first ones' spikes."""
    circuit, (rows, columns) = sl.Circuit(), np.shape(weights)
    sources = circuit.add("lif", rows)
    sums = circuit.add("lif", columns, **{"threshold": np.inf, **neuron})
    circuit.connect(sources[:, None], sums, weights)
    return circuit


def sums_of(weights, active, seed=0, **options):
    machine = sl.compile(layer(weights), sl.target("memristor", **options), seed=seed)
    machine.run(2, spikes=(0, np.flatnonzero(active)))
    return machine.potentials[len(weights) :]


def recurrent(count=60, synapses=500):
    rng, circuit = np.random.default_rng(0), sl.Circuit()
    circuit.add("lif", count, threshold=9, bias=1, decay=0.0625)
    ends = rng.integers(0, count, (2, synapses))
    circuit.connect(*ends, rng.integers(-7, 8, synapses), rng.integers(1, 4, synapses))
    return circuit


@pytest.mark.parametrize("fault", EACH_FAULT)
def test_each_fault_is_reported_changes_the_spikes_and_follows_the_seed(fault):
    circuit, target = recurrent(), sl.target("memristor", **{fault: EACH_FAULT[fault]})
    fit = sl.check(circuit, target)
    assert fit.verdict == "approximate"
    assert fault.replace("converter_", "") in str(fit)
    ideal, first, again, other = (
        np.transpose(sl.simulate(circuit, 80, target=each, seed=seed).spikes).tolist()
        for each, seed in [("memristor", 1), (target, 1), (target, 1), (target, 2)]
    )
    assert ideal != first == again
    assert (first == other) == (fault in ("levels", "wire_resistance", "converter_bits"))


def test_enough_levels_and_bits_are_exact():
    circuit, target = (
        recurrent(),
        sl.target("memristor", faults=Faults(levels=64), converter_bits=8),
    )
    assert sl.check(circuit, target).verdict == "exact"
    ours, theirs = (sl.simulate(circuit, 80, target=each).spikes for each in (target, "reference"))
    assert np.array_equal(ours, theirs)


def test_too_few_levels_and_bits_round_by_what_check_says():
    weights, active = [[9], [4], [2]], [0, 1, 1]
    for option, value, error, total in ("levels", 4, 1.5, 3 + 3), ("converter_bits", 2, 2.5, 5):
        fit = sl.check(layer(weights), sl.target("memristor", **{option: value}))
        assert f"in 1 of 1 columns, by up to {error} at neuron 3" in str(fit)
        assert sums_of(weights, active, **{option: value}).tolist() == [total]


@pytest.mark.parametrize(
    "faults",
    [Faults(wire_resistance=40), Faults(levels=5, write_variation=0.1, stuck_on=0.1, drift=0.02)],
)
def test_a_tile_is_an_array(faults):
    rng = np.random.default_rng(0)
    weights, active = rng.random((30, 11)), rng.random(30) < 0.5
    weights /= weights.max(axis=0)
    expected = MemristorArray(weights, faults=faults, seed=4).dot(active)
    np.testing.assert_allclose(
        sums_of(weights, active, seed=4, faults=faults), expected, rtol=1e-12
    )


def test_read_noise_is_that_of_the_driven_cells_and_the_shared_bias_column():
    weights = np.sqrt([[1, 0.3], [0.2, 1], [0.5, 0.7]])
    machine = sl.compile(layer(weights), sl.target("memristor", read_noise=0.1))
    ticks, watch = np.arange(30_001)[:, None], sl.Watch(potentials=[3, 4])
    run = machine.run(30_001, spikes=(ticks, [0, 1]), watch=watch)
    errors = np.diff(run.traces.potentials, axis=0) - weights[:2].sum(axis=0)
    cells = G_MIN + weights[:2] * (G_MAX - G_MIN)
    expected = (np.diag((cells**2).sum(axis=0)) + 2 * G_MIN**2) * (0.1 / (G_MAX - G_MIN)) ** 2
    np.testing.assert_allclose(np.cov(errors.T), expected, rtol=0, atol=0.025 * expected.max())
    assert stats.kstest(errors[:, 0] / np.sqrt(expected[0, 0]), "norm").pvalue > 0.01


def test_the_cost_gives_tiles_devices_and_energy():
    target = sl.target("memristor", rows=4, columns=2, read_voltage=0.5, read_time=1e-8)
    cost = sl.simulate(
        layer(np.ones((10, 3))), 5, spikes=([0, 0, 2], [0, 1, 9]), target=target
    ).cost
    assert cost.resources == {"tiles": 6, "devices": 50, "row_pulses": 6, "conversions": 6}
    assert cost.energy == pytest.approx(3 * 0.25 * (3 * G_MAX + 2 * G_MIN) * 1e-8, rel=1e-9, abs=0)
    assert "0.5 V for 10 ns, without drivers" in cost.estimated["energy"]


def test_exported_maps_hold_the_weights(tmp_path):
    circuit = recurrent()
    sl.compile(circuit, sl.target("memristor", rows=16, columns=9)).export(tmp_path)
    maps = np.load(tmp_path / "conductances.npy")
    rows, columns = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("rows", "columns"))
    columns["bias"] = columns.groupby("tile")["column"].transform("size")
    cells = rows.merge(columns, on="tile", suffixes=("_from", "_to"))
    excess = maps[cells.tile, cells.row, cells.column] - maps[cells.tile, cells.row, cells.bias]
    found, wanted, synapses = np.zeros((60, 60, 4)), np.zeros((60, 60, 4)), circuit.synapses
    weights = excess * cells.volts * cells.weight_per_ampere
    np.add.at(found, (cells.neuron_from, cells.neuron_to, cells.delay), weights)
    np.add.at(wanted, (synapses.pre, synapses.post, synapses.delay), synapses.weight)
    np.testing.assert_allclose(found, wanted, atol=1e-12)
    assert maps.shape == (rows.tile.max() + 1, 16, columns.bias.max() + 1)
    assert (maps[maps > 0].min(), maps.max()) == pytest.approx((G_MIN, G_MAX))
    assert (tmp_path / "conductances.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("faults", [None, Faults(wire_resistance=150, write_variation=0.1)])
def test_ngspice_gives_the_sums_of_a_run(program, tmp_path, faults):
    rng = np.random.default_rng(0)
    weights, active = rng.normal(size=(40, 10)) * (rng.random((40, 10)) < 0.5), rng.random(40) < 0.5
    options = {"rows": 12, "columns": 6, "faults": faults}
    machine = sl.compile(layer(weights), sl.target("memristor", **options))
    machine.export(
        tmp_path, ticks=9, spikes=([1, *[4] * active.sum()], [0, *np.flatnonzero(active)])
    )
    assert (
        (tmp_path / "tiles.cir")
        .read_text()
        .startswith("* Tiles of memristors, driven as on tick 5")
    )
    printed = subprocess.check_output([program("ngspice"), "-b", tmp_path / "tiles.cir"], text=True)
    measured = re.findall(r"i\(vt(\d+)c(\d+)\) = (\S+)", printed)
    amperes = {(int(tile), int(column)): float(value) for tile, column, value in measured}

    columns = pd.read_csv(tmp_path / "columns.csv")
    widths = columns.groupby("tile")["column"].transform("size")
    own, bias = (
        np.array([amperes[place] for place in zip(columns.tile, places, strict=True)])
        for places in (columns.column, widths)
    )
    np.testing.assert_allclose([columns.amperes, columns.bias_amperes], [own, bias], rtol=1e-7)
    sums = np.bincount(columns.neuron - 40, (own - bias) * columns.weight_per_ampere)
    np.testing.assert_allclose(sums_of(weights, active, **options), sums, rtol=1e-6)


def test_faults_in_more_devices_than_fit_are_refused(monkeypatch):
    circuit, target = recurrent(5000, 20_000), sl.target("memristor", rows=512, columns=512)
    monkeypatch.setenv("SPIKELOOM_MEMORY", str(3 * 10**7))
    assert sl.simulate(circuit, 20, target=target).cost.resources["devices"] > 10**6
    with pytest.raises(sl.CapacityError, match=r"faults of [\d,]+ devices"):
        sl.compile(circuit, sl.target("memristor", rows=512, columns=512, drift=0.01))
