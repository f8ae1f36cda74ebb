import pickle
import re
import subprocess
from dataclasses import fields

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import spikeloom as sl
from spikeloom_memristor import DEVICES, Device, Faults, MemristorArray
from spikeloom_memristor._arrays.devices import find_device

G_MIN, G_MAX = 1 / 207e3, 1 / 52e3
TABLE_2_2_MICROWATTS = {
    "Batas": 68, "Berdan": 74, "Biolek": 630, "Merrikh-Bayat": 22, "Eshraghian": 0.00046,
    "Lehtonen": 0.013, "Pershin": 0.0000014, "TEAM": 11_000, "Yang": 9.9, "Jo": 0.015,
    "Miao": 340, "Miller": 4400, "Oblea": 530, "Jo & Lu": 520,
}  # fmt: skip
EACH_FAULT = {
    "levels": 4, "write_variation": 0.1, "read_noise": 0.1, "stuck_off": 0.1, "stuck_on": 0.1,
    "drift": 0.02, "wire_resistance": 50, "converter_bits": 4, "comparator_offset": 0.01,
}  # fmt: skip


def uniform(*shape, seed=0, low=0):
    return np.random.default_rng(seed).uniform(low, 1, shape)


def faulty(weights, seed=0, **faults):
    return MemristorArray(weights, faults=Faults(**faults), seed=seed)


@pytest.mark.parametrize("name", TABLE_2_2_MICROWATTS)
def test_devices_reproduce_the_power_of_table_2_2(name):
    device = find_device(name)
    watts = 784 * device.read_voltage**2 * (0.0417 * device.g_max + 0.0904 * device.g_min)
    assert watts * 1e6 == pytest.approx(TABLE_2_2_MICROWATTS[name], rel=0.04, abs=0)


def test_the_default_device_is_the_fifteenth():
    device = MemristorArray([[0.5]]).device
    assert (device.r_min, device.r_max, device.read_voltage) == (52e3, 207e3, 0.7)
    assert {*map(find_device, TABLE_2_2_MICROWATTS), device} == set(DEVICES.values())
    assert len(DEVICES) == 15


@settings(max_examples=60)
@given(st.sampled_from(list(DEVICES)), st.integers(1, 40), st.integers(1, 9), st.booleans())
def test_ideal_arrays_multiply(device, rows, columns, signed):
    weights, inputs = uniform(rows, columns, low=-signed), uniform(5, rows, seed=1, low=-signed)
    array = MemristorArray(weights, device, signed=signed)
    np.testing.assert_allclose(array.dot(inputs), inputs @ weights, rtol=0, atol=1e-12)
    np.testing.assert_allclose(array.effective_weights(), weights, rtol=0, atol=1e-14)
    assert array.dot(inputs[2]).tolist() == array.dot(inputs)[2].tolist()


def test_the_linear_map_gives_the_resistances_of_chapter_5():
    weights = np.array([[0, 0.3, 1]])
    resistances = 207e3 * 52e3 / (weights * 207e3 + (1 - weights) * 52e3)
    np.testing.assert_allclose(1 / MemristorArray(weights).conductances, [[*resistances[0], 207e3]])


def test_the_floored_map_has_no_bias_column_and_no_weight_below_the_floor():
    weights, inputs = uniform(6, 4), uniform(6, seed=1)
    array, floored = MemristorArray(weights, weight_map="floored"), np.maximum(weights, 52 / 207)
    np.testing.assert_allclose(array.conductances, G_MAX * floored)
    np.testing.assert_allclose(array.dot(inputs), inputs @ floored)


def test_a_signed_array_is_figure_2_1():
    array = MemristorArray([[0.75, -1]], signed=True, bias_weight=0.4)
    states = (array.conductances - G_MIN) / (G_MAX - G_MIN)
    np.testing.assert_allclose(states, [[0.7, 0, 0.4], [0.1, 0.8, 0.4]], atol=1e-15)
    assert array.voltages([[1], [-0.5]]).tolist() == [[0.7, 0], [0, 0.35]]
    np.testing.assert_allclose(array.dot([-0.5]), [-0.375, 0.5])


@pytest.mark.parametrize(
    ("shape", "ohms", "options"),
    [
        ((12, 7), 0, {}),
        ((12, 7), 1e-3, {"weight_map": "floored"}),
        ((1, 1), 1e3, {"weight_map": "floored"}),
        ((1, 9), 1e4, {}),
        ((9, 5), 300, {"signed": True}),
        ((48, 20), 2.5, {"device": "miller"}),
    ],
)
def test_currents_and_power_equal_ngspice(program, tmp_path, shape, ohms, options):
    faults = Faults(wire_resistance=ohms, write_variation=0.1, stuck_on=0.05, drift=0.01)
    low = -options.get("signed", 0)
    array = MemristorArray(uniform(*shape, low=low), faults=faults, **options)
    volts = array.voltages(uniform(shape[0], seed=1, low=low))
    drivers = "".join(f"print i(vr{row})\n" for row in range(len(volts)))
    (tmp_path / "array.cir").write_text(array.netlist(volts).replace("quit", f"{drivers}quit"))
    printed = subprocess.check_output([program("ngspice"), "-b", tmp_path / "array.cir"], text=True)
    columns, rows = (np.array(re.findall(rf"i\(v{x}\d+\) = (\S+)", printed), float) for x in "cr")
    np.testing.assert_allclose(array.currents(volts), columns, rtol=1e-7)
    np.testing.assert_allclose(array.power(volts), -rows @ volts, rtol=1e-7)


def test_wires_give_the_currents_of_badcrossbar():
    kilohms = np.array([[52, 207, 100], [80, 60, 150], [207, 52, 70], [120, 90, 52]])
    array = MemristorArray(52 / kilohms, faults=Faults(wire_resistance=500), weight_map="floored")
    microamperes = array.currents([0.7, 0.35, 0, 0.5]) * 1e6
    np.testing.assert_allclose(microamperes, [20.494408, 13.731818, 17.609527], rtol=1e-7)


def test_wires_are_solved_again_after_programming():
    array, weights = faulty(uniform(9, 4), wire_resistance=200), uniform(9, 4, seed=1)
    array.dot(np.ones(9))
    array.program(weights)
    fresh = faulty(weights, wire_resistance=200)
    assert array.dot(np.ones(9)).tolist() == fresh.dot(np.ones(9)).tolist()


@pytest.mark.parametrize("fault", EACH_FAULT)
def test_each_fault_changes_the_sums_and_follows_the_seed(fault):
    weights, inputs = uniform(30, 8), uniform(4, 30, seed=1)
    first, again, other = (
        faulty(weights, seed, **{fault: EACH_FAULT[fault]}).dot(inputs) for seed in (5, 5, 6)
    )
    assert abs(first - inputs @ weights).max() > 0.05
    assert np.array_equal(first, again)
    assert np.array_equal(first, other) == (
        fault in ("levels", "wire_resistance", "converter_bits")
    )
    assert not Faults(**{fault: EACH_FAULT[fault]}).ideal


def test_no_fault_is_left_untested_and_none_is_on_by_default():
    assert {each.name for each in fields(Faults)} == {*EACH_FAULT, "age"}
    assert Faults().ideal


def test_levels_round_to_the_nearest_and_keep_a_signed_zero():
    rounded = faulty([[0.1, 0.2, 0.6, 0.9]], levels=4).effective_weights()
    np.testing.assert_allclose(rounded, [[0, 1 / 3, 2 / 3, 1]])
    signed = MemristorArray([[-1, 0, 3 / 7, 1]], faults=Faults(levels=16), signed=True)
    np.testing.assert_allclose(signed.dot([[1], [-1]]), [[-1, 0, 3 / 7, 1], [1, 0, -3 / 7, -1]])


def test_write_errors_are_lognormal_and_new_only_where_written():
    array = faulty(np.ones((2000, 3)), write_variation=0.3)
    before = array.conductances
    array.program(np.ones((2000, 1)), columns=[1])
    errors = np.log(array.conductances[:, 1] / G_MAX)
    assert stats.kstest((errors + 0.045) / 0.3, "norm").pvalue > 0.01
    assert abs(np.corrcoef(errors, before[:, 1])[0, 1]) < 0.1
    assert np.array_equal(array.conductances[:, [0, 2, 3]], before[:, [0, 2, 3]])


def test_stuck_cells_stay_whatever_is_written():
    array = faulty(np.full((200, 50), 0.5), stuck_off=0.1, stuck_on=0.03)
    off, on = (array.conductances[:, :-1] == end for end in (G_MIN, G_MAX))
    assert (off.mean(), on.mean()) == pytest.approx((0.1, 0.03), abs=0.007)
    array.program(np.full((200, 50), 0.7))
    weights = np.select([off, on], [G_MIN, G_MAX], G_MIN + 0.7 * (G_MAX - G_MIN))
    np.testing.assert_allclose(array.conductances[:, :-1], weights)


def test_drift_is_a_power_law_with_an_exponent_for_each_cell():
    early, late = (
        np.log(G_MAX / faulty(np.ones((500, 8)), drift=0.05, age=age).conductances[:, :-1])
        / np.log(1 + age)
        for age in (10, 1e6)
    )
    np.testing.assert_allclose(early, late)
    assert (early.mean(), early.std()) == pytest.approx((0.05, 0.0153), rel=0.05)


def test_read_noise_of_columns_is_that_of_independent_cells():
    array, volts = faulty(uniform(10, 3), read_noise=0.1), 0.7 * uniform(10, seed=1)
    by_column = array.currents(np.tile(volts, (800, 1)))
    by_cell = np.array([volts @ array.effective_conductances(read=read) for read in range(800)])
    spread = 0.1 * np.sqrt(volts**2 @ array.conductances**2)
    for currents in (by_column, by_cell):
        errors = (currents - volts @ array.conductances) / spread
        assert stats.kstest(errors.ravel(), "norm").pvalue > 0.01
        np.testing.assert_allclose(np.corrcoef(errors.T), np.eye(4), atol=0.12)


def test_read_noise_goes_by_the_number_of_the_read():
    array, inputs = faulty(uniform(10, 3), read_noise=0.1), uniform(6, 10)
    counted = np.vstack([array.dot(inputs[:2]), array.dot(inputs[2]), array.dot(inputs[3:])])
    assert np.array_equal(array.dot(inputs, read=0), counted)
    assert np.array_equal(array.dot(inputs[[5, 1]], read=[5, 1]), counted[[5, 1]])
    assert np.array_equal(pickle.loads(pickle.dumps(array)).dot(inputs), array.dot(inputs))


def test_the_converter_spans_the_largest_sum():
    array = faulty([[1, 0.2], [1, 0.2], [1, 0.2]], converter_bits=2)
    np.testing.assert_allclose(array.dot([[1, 1, 1], [1, 0.4, 0]]), [[3, 1], [1, 0]])


def test_comparator_offsets_shift_each_column_by_its_share_of_full_scale():
    array = faulty(np.ones((2, 900)), comparator_offset=0.007)
    assert stats.kstest(array.comparator_offsets / 0.007, "norm").pvalue > 0.01
    np.testing.assert_allclose(array.dot([0, 0]), 2 * array.comparator_offsets / 0.7)


def test_power_counts_the_bias_column():
    watts = MemristorArray([[1.0], [0.0]]).power([[0.7, 0.1]])
    np.testing.assert_allclose(watts, [0.49 * (G_MAX + G_MIN) + 0.01 * 2 * G_MIN])


def test_a_voltage_above_the_limit_gets_a_warning_with_both_figures():
    with pytest.warns(sl.SpikeloomWarning, match=r"0\.7 V is above the limit of 0\.48 V .* 'team'"):
        MemristorArray([[1]], "TEAM", read_voltage=0.7)
    with pytest.warns(sl.SpikeloomWarning, match=r"2 V is above the limit of 1\.4 V"):
        MemristorArray([[1]]).currents([-2])


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda a: MemristorArray([[1]], "yung"), "no device 'yung'. Did you mean 'yang'"),
        (lambda a: MemristorArray([[1]], 3), "device must be a name or a Device"),
        (lambda a: MemristorArray([[0, -0.5]]), r"-0.5 \(at index 1\). .* signed=True"),
        (lambda a: MemristorArray([[np.nan]]), "weights must be a finite number, not NaN"),
        (lambda a: MemristorArray([0.5]), r"shape \(inputs, outputs\)"),
        (lambda a: MemristorArray([[1], [1, 1]]), "rectangular"),
        (lambda a: MemristorArray([["1"]]), "real numbers"),
        (lambda a: MemristorArray([[1]], faults={"levels": 4}), r"faults must be Faults\(...\)"),
        (lambda a: MemristorArray([[1]], weight_map="floor"), "Did you mean 'floored'"),
        (lambda a: MemristorArray([[1]], weight_map="floored", signed=True), "need a bias column"),
        (lambda a: MemristorArray([[1]], bias_weight=0.4), "Pass signed=True"),
        (lambda a: MemristorArray([[1]], faults=Faults(levels=2), signed=True), "3 levels"),
        (lambda a: MemristorArray([[1]], faults=Faults(converter_bits=1), signed=True), "2 bits"),
        (lambda a: MemristorArray([[1]], read_voltage=0), "read_voltage must be above 0"),
        (lambda a: MemristorArray([[1]], seed=-1), "seed must be at least 0"),
        (lambda a: a.dot([0, 255]), r"inputs must be at most 1, not 255.0 \(at index 1"),
        (lambda a: a.dot([[0, 1, 1]]), r"shape \(2,\) or \(samples, 2\), not \(1, 3\)"),
        (lambda a: a.dot([[0, 1]], read=[1, 2]), "one for each sample"),
        (lambda a: a.currents([0, np.inf]), r"voltages .* not inf \(at index 1"),
        (lambda a: a.netlist([[0, 0.1]]), "one vector"),
        (lambda a: a.program([[1], [1]]), r"shape \(2, 3\), not \(2, 1\)"),
        (lambda a: a.program([[1], [1]], columns=[3]), "at most 2, not 3"),
        (lambda a: Faults(levels=1), "levels must be at least 2"),
        (lambda a: Faults(read_noise=40), "read_noise must be at most 3, not 40"),
        (lambda a: Faults(wire_resistance=-1), "wire_resistance must be at least 0"),
        (lambda a: Faults(drift=np.nan), "drift must be a finite number"),
        (lambda a: Faults(stuck_on=0.6, stuck_off=0.6), "add up to at most 1"),
        (lambda a: Device("mine", 2e3, 1e3, 0.1, 1), "r_max must be at least 0.1% above r_min"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(sl.InputError, match=message):
        mistake(faulty(np.zeros((2, 3)), read_noise=0.1))


def test_wires_too_large_for_the_memory_are_refused(monkeypatch):
    monkeypatch.setenv("SPIKELOOM_MEMORY", str(10**8))
    with pytest.raises(sl.CapacityError, match="wires of 100 x 501 cells"):
        faulty(np.ones((100, 500)), wire_resistance=1).dot(np.ones(100))
