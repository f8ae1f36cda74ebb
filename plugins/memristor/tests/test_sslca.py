"""The SSLCA beside ngspice, and beside a plain model that takes small steps of time."""

import math
import subprocess

import numpy as np
import pytest

import spikeloom as sl
from spikeloom_memristor import SSLCA, ColumnDesign, Faults

G_MIN, G_MAX, VOLTS, WIDTH = 1 / 207e3, 1 / 52e3, 0.7, 0.4e-9
RNG = np.random.default_rng(0)
ATOMS, SAMPLES = RNG.random((4, 12)) ** 2, RNG.random((30, 12))
SIEMENS = np.maximum(ATOMS * G_MAX, G_MIN)

pytestmark = pytest.mark.filterwarnings("ignore:.*were silent")


def holding(atoms=ATOMS, samples=SAMPLES, **options):
    return SSLCA(len(atoms), dict_init=atoms, passes=0, pulse_width=WIDTH, **options).fit(samples)


def one_column(threshold=0.3):
    """52 and 100 kilohms to the read voltage and 207 to ground, on 100 fF."""
    options = {"spike_density": 1, "threshold": threshold, "capacitance": 1e-13}
    return holding([[1, 0.52, 0]], [[1, 1, 0]], **options)


def ngspice(program, folder, trace, siemens, capacitance, end):
    """Return times, and the columns' voltages then, for the pulses of `trace`."""
    lines, edge = ["columns"], 1e-18
    for row in range(siemens.shape[1]):
        starts = trace.pulse_starts[trace.pulse_rows == row]
        corners = np.ravel(starts[:, None] + [-edge, edge, WIDTH - edge, WIDTH + edge])
        levels = np.tile([0, VOLTS, VOLTS, 0], len(starts))
        if np.allclose(np.diff(starts), WIDTH, atol=edge) and len(starts) > 1:
            lines.append(f"V{row} r{row} 0 {VOLTS}")
        else:
            points = [(0, np.interp(0, corners, levels) if len(starts) else 0)]
            points += [pair for pair in zip(corners, levels, strict=True) if pair[0] > 0]
            pairs = " ".join(f"{time:.15e} {level}" for time, level in points)
            lines.append(f"V{row} r{row} 0 PWL({pairs})")
        lines += [f"R{row}_{j} r{row} c{j} {1 / g:.15e}" for j, g in enumerate(siemens[:, row])]
    lines += [f"C{j} c{j} 0 {capacitance:.15e} ic=0" for j in range(len(siemens))]
    nodes = " ".join(f"v(c{j})" for j in range(len(siemens)))
    lines += [".control", "set wr_singlescale", "set numdgt=14"]
    lines += [f"tran {end / 20000} {end} uic", f"wrdata out.txt {nodes}", "quit", ".endc", ".end"]
    (folder / "columns.cir").write_text("\n".join(lines) + "\n")
    command = [program("ngspice"), "-b", "columns.cir"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=120)
    table = np.loadtxt(folder / "out.txt")[200::40]
    return table[:, 0], table[:, 1:]


def test_a_columns_charging_curve_equals_ngspices(program, tmp_path):
    coder, siemens = one_column(threshold=0.65), 1 / np.array([[52e3, 100e3, 207e3]])
    times, volts = ngspice(program, tmp_path, coder.trace([1, 1, 0]), siemens, 1e-13, 1e-8)
    np.testing.assert_allclose(coder.trace([1, 1, 0], times).potentials, volts, rtol=1e-6)


def test_columns_follow_real_pulses_as_in_ngspice_until_the_first_fires(program, tmp_path):
    coder = holding(spike_density=0.6, threshold=0.2, capacitance=3e-13)
    trace = coder.trace(SAMPLES[0])
    first = trace.spike_times[0]
    assert np.sum(trace.pulse_starts < first) > 20
    times, volts = ngspice(program, tmp_path, trace, SIEMENS, 3e-13, first)
    np.testing.assert_allclose(coder.trace(SAMPLES[0], times).potentials, volts, rtol=1e-6)
    assert volts[-1].argmax() == trace.spike_columns[0]
    assert volts[-1].max() == pytest.approx(0.2, rel=0.01)


def test_a_steady_column_fires_when_ngspice_crosses_its_threshold_and_starts_again():
    coder, rise = one_column(), 2.031459e-9
    expected = rise + np.arange(4) * (rise + coder.spike_width)
    np.testing.assert_allclose(coder.trace([1, 1, 0]).spike_times, expected, rtol=1e-6)
    assert coder.transform([[1, 1, 0]])[0, 0] == pytest.approx(4 / 10)


def stepped(coder, trace, step=1e-13):
    """Return the spikes' times and columns, and the energy that the read voltage supplies."""
    columns, headers = np.zeros(len(ATOMS)), np.full(ATOMS.shape[1], VOLTS / 2)
    times = np.arange(step / 2, trace.times[-1], step)
    pulsing = np.zeros((len(times), len(headers)), bool)
    for start, row in zip(trace.pulse_starts, trace.pulse_rows, strict=True):
        pulsing[(times >= start) & (times < start + WIDTH), row] = True
    leak = math.exp(-step * 0.1 / (coder.spike_density * coder.fire_time))
    spikes, charge, held_until = [], 0.0, 0.0
    for time, on in zip(times, pulsing, strict=True):
        rows = VOLTS * (on & (headers <= VOLTS / 2))
        headers[on] *= leak
        currents = SIEMENS * (rows - columns[:, None])
        charge += step * currents[:, rows > 0].sum()
        if time > held_until:
            columns += step * currents.sum(axis=1) / coder.capacitance_
        if columns.max() >= coder.threshold_:
            spikes.append((time, columns.argmax()))
            if coder.inhibition:
                rise = (VOLTS - headers) * (1 - np.exp(-0.1 * SIEMENS[columns.argmax()] / G_MAX))
                charge += rise.sum() * coder.spike_width * G_MAX / 0.1
                headers += rise
            columns[:], held_until = 0, time + coder.spike_width
    return *np.transpose(spikes), charge * VOLTS


@pytest.mark.parametrize("inhibition", [False, True])
def test_spikes_and_energy_are_those_of_small_steps_of_time(inhibition):
    coder = holding(spike_density=0.5, spike_resolution=4, inhibition=inhibition)
    trace = coder.trace(SAMPLES[2])
    times, winners, joules = stepped(coder, trace, step=2e-13)
    assert len(set(winners)) > 1
    assert trace.spike_columns.tolist() == winners.tolist()
    np.testing.assert_allclose(trace.spike_times, times, atol=5e-12)
    assert coder.energy(SAMPLES[2:3])[0] == pytest.approx(joules, rel=5e-3, abs=0)
    counts = np.bincount(trace.spike_columns, minlength=4)
    np.testing.assert_allclose(coder.transform(SAMPLES[2:3])[0], counts / 4)


def test_of_identical_columns_one_wins_and_drains_them_all():
    coder = holding(np.ones((3, 12)))
    trace = coder.trace(SAMPLES[0])
    assert set(trace.spike_columns) == {0}
    assert not coder.trace(SAMPLES[0], trace.spike_times[:3] + 1e-12).potentials.any()


@pytest.mark.parametrize("density", [0.1, 0.9])
def test_a_row_is_high_for_its_share_of_the_time_from_the_very_start(density):
    sample = np.repeat([0, 0.3, 1], 2000)
    trace = holding(np.ones((1, 6000)), [sample], spike_density=density).trace(sample, [0])
    for begin, end in (0, 1e-9), (0, 1e-8):
        high = np.clip(trace.pulse_starts + WIDTH, begin, end) - trace.pulse_starts.clip(begin, end)
        shares = np.bincount(trace.pulse_rows // 2000, high) / 2000 / (end - begin)
        np.testing.assert_allclose(shares, [0, 0.3 * density, density], rtol=0.15)


def test_pulses_are_narrower_where_inputs_are_few():
    widths = [SSLCA(1, passes=0).fit(np.ones((1, count))).pulse_width_ for count in (1, 40, 200)]
    np.testing.assert_allclose(widths, [0.05e-9, 0.2e-9, 0.4e-9])


def test_inhibition_lets_a_second_atom_explain_what_the_first_leaves():
    atoms = np.repeat(np.eye(2), 100, axis=1)
    sample, options = [1, 0.5] @ atoms, {"spike_density": 0.5, "match": 0.25}
    plain, inhibited = (
        holding(atoms, [sample], inhibition=each, **options).transform([sample])[0]
        for each in (False, True)
    )
    assert plain[0] > 2
    assert plain[1] == 0
    # The first atom's lowest conductances withhold a quarter from the second's rows too.
    np.testing.assert_allclose(inhibited, [1, 0.5 - 0.25], atol=0.11)


def test_a_stream_keeps_its_charge_between_frames_too_short_for_a_spike():
    coder, frames = one_column(), np.tile([1, 1, 0], (20, 1))
    stream = coder.stream(frame_time=0.5e-9)
    fired = np.flatnonzero(stream.feed(frames))
    assert fired.tolist() == (coder.trace([1, 1, 0]).spike_times // 0.5e-9).tolist()
    assert stream.energy == pytest.approx(coder.energy(frames[:1])[0], rel=1e-9, abs=0)
    assert stream.potentials == pytest.approx(coder.trace([1, 1, 0]).potentials[-1])


@pytest.mark.filterwarnings("ignore:.*are dead")
def test_a_stream_is_the_same_however_it_is_fed_and_whatever_its_coder_learns_later():
    coder = holding(inhibition=True, faults=Faults(read_noise=0.1))
    whole, stream = coder.stream(1e-9).feed(SAMPLES), coder.stream(1e-9)
    coder.partial_fit(np.tile(SAMPLES, (5, 1)))
    pieces = [stream.feed(piece) for piece in np.split(SAMPLES, [1, 13])]
    assert np.array_equal(np.concatenate(pieces), whole)
    assert not np.array_equal(coder.stream(1e-9).feed(SAMPLES), whole)


def test_the_design_gives_the_known_column_for_photographs(data):
    with np.load(data / "nat10/nat10.npz") as patches:
        design = ColumnDesign.for_samples(patches["train"] / 255, floored=False)
    assert 0.3 * design.limit == pytest.approx(13.0e-3, abs=0.05e-3)
    assert design.capacitance(0.3 * design.limit) == pytest.approx(4.48e-12, abs=0.005e-12)


def test_designed_columns_fire_on_time_and_untrained_ones_later_by_the_ratio():
    sample, threshold = np.tile([1, 0], 4), 0.2
    design = ColumnDesign.for_samples([sample], spike_density=1)
    capacitance = design.capacitance(threshold)
    assert design.threshold(capacitance) == pytest.approx(threshold)
    options = {"spike_density": 1, "match": 1, "capacitance": capacitance}
    trained, untrained = (
        holding([atom], [sample], **options).trace(sample).spike_times[0]
        for atom in (sample, np.repeat([1, 0], 4))
    )
    assert trained == pytest.approx(1e-9, rel=1e-9, abs=0)
    assert untrained / trained == pytest.approx(design.firing_ratio(threshold))
    assert design.firing_ratio(0.9 * design.limit) == math.inf


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: ColumnDesign.for_samples(SAMPLES).capacitance(0.5), "can never be reached"),
        (lambda: ColumnDesign.for_samples(SAMPLES).threshold(0), "capacitance must be above 0"),
        (lambda: ColumnDesign.for_samples(255 * SAMPLES), "samples must be at most 1"),
        (lambda: holding().trace(SAMPLES[0], [1, 2]), "times, in seconds, must be at most"),
        (lambda: holding().trace(SAMPLES[0], [2e-9, 1e-9]), "ascending"),
        (lambda: holding().stream(frame_time=1 / 30), "but the limits are"),
        (lambda: holding().stream().feed(SAMPLES[:, 1:]), "11 features"),
        (lambda: SSLCA().stream(), "not fitted"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(sl.SpikeloomError, match=message):
        mistake()
