"""A snapshot carries on its run, whatever the compiler makes of the circuit by then."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl
import spikeloom_truenorth as tn

pytestmark = pytest.mark.filterwarnings("ignore::spikeloom.ApproximationWarning")
STORED = Path(__file__).parent / "data/truenorth-v1.snap"
FORCED = [3, 38, 45, 47, 60], [5, 5, 0, 6, 5]


def ring(**last):
    """It has relays, an input, and a neuron that takes a helper to force."""
    circuit = sl.Circuit()
    ids = circuit.add("lif", 5, threshold=20, bias=[1, 2, 3, 4, 5])
    circuit.connect(ids, np.roll(ids, 1), 9, delay=18)
    circuit.connect(circuit.add("lif"), ids, 7, delay=4)
    circuit.connect(ids, circuit.add("extended_lif", threshold=8, **last or {"subtract": 1}), 3)
    return circuit


def compile_otherwise(patch):
    patch.setattr("spikeloom_truenorth._compiler.timing.RELAY_SPACING", 7)
    patch.setattr("spikeloom_truenorth._compiler.timing._frame", lambda *_: 40)


@pytest.mark.parametrize("otherwise", [False, True])
def test_a_snapshot_of_version_1_carries_on(otherwise, monkeypatch):
    if otherwise:
        compile_otherwise(monkeypatch)
    machine = sl.compile(ring(), "truenorth")
    machine.restore(sl.load_snapshot(STORED))  # At tick 40, with the rest of FORCED to come.
    expected = sl.simulate(ring(), 90, spikes=FORCED)
    later = np.array(expected.spikes)[:, expected.spikes.ticks >= 40]
    assert np.array_equal(machine.run(50).spikes, later)
    assert machine.cost.spikes == expected.cost.spikes


def test_a_random_run_stays_on_its_own_chip_until_a_reset(monkeypatch):
    circuit = ring(p=0.5, decay=0.25)
    first = sl.compile(circuit, "truenorth", seed=4)
    first.run(41, spikes=FORCED)
    compile_otherwise(monkeypatch)
    second, third, fresh = (sl.compile(circuit, "truenorth", seed=4) for _ in range(3))
    second.restore(first.snapshot())
    assert np.array_equal(second.run(9).spikes, first.run(9).spikes)
    third.restore(second.snapshot())
    assert np.array_equal(third.run(200).spikes, first.run(200).spikes)
    assert third.cost == first.cost
    third.reset()
    assert third.run(250).cost == fresh.run(250).cost != first.cost


def test_a_snapshot_does_not_fit_other_options():
    with pytest.raises(sl.InputError, match="bin_width=1 and weight_bits=16"):
        sl.compile(ring(), tn.TrueNorth(bin_width=7)).restore(sl.load_snapshot(STORED))


def test_a_newer_snapshot_asks_for_an_upgrade():
    chip = tn.TrueNorth().load(ring(), seed=0, threads=1)
    with pytest.raises(sl.UnsupportedError, match=r"version 2 .* Upgrade"):
        chip.restore({"version": np.array([2])})


@settings(max_examples=150)
@given(st.integers(0, 2**32))
def test_a_damaged_snapshot_is_refused_or_runs(seed):
    rng, chip = np.random.default_rng(seed), tn.TrueNorth().load(ring(), seed=0, threads=1)
    state = chip.snapshot()
    values = state[name := rng.choice(sorted(state))].copy()
    extreme = rng.choice([0, 1, -1, 255, 256, 2**15, 2**31 - 1, -(2**31), 2**62, 2**63 - 1])
    values.flat[rng.integers(min(values.size, 20))] = extreme.astype(values.dtype)
    try:
        chip.restore(state | {name: values if seed % 5 else values[1:]})
    except sl.SpikeloomError:
        assert chip.tick == 0
    else:
        if chip.tick < 2**40 and name != "image/sizes":  # Those can make a tick take hours.
            start = chip.tick
            chip.advance(sl.Job(3, sl.Spikes.sorted(start, np.arange(7))))
            assert chip.tick == start + 3
