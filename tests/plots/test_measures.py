import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl
from spikeloom.plots import firing_rates, signal_to_noise, window_counts


def spikes_of(*trains):
    """Neuron i fires on the ticks at which `trains[i]` has a 1."""
    return sl.Spikes.sorted(*np.nonzero(np.array([list(train) for train in trains]).T == "1"))


@settings(max_examples=40)
@given(seed=st.integers(0, 2**32), window=st.integers(1, 30), start=st.integers(0, 10))
def test_measures_equal_sums_over_a_dense_raster(seed, window, start):
    rng = np.random.default_rng(seed)
    dense = rng.random((40, 9)) < rng.random(9)
    spikes, ids = sl.Spikes.sorted(*np.nonzero(dense)), rng.permutation(9)[:7]
    groups = {"a": ids[:3], "b": ids[3:]}
    firsts = range(start, 41 - window, window)
    counts = np.array([dense[first : first + window, ids].sum(0) for first in firsts])
    options = {"window": window, "ticks": (start, 40)}

    assert np.array_equal(window_counts(spikes, neurons=groups, **options), counts)
    assert np.allclose(firing_rates(spikes, neurons=ids, **options), counts / window)
    means = np.column_stack([counts[:, :3].mean(1), counts[:, 3:].mean(1)])
    assert np.allclose(firing_rates(spikes, neurons=groups, **options), means / window)
    ratios = signal_to_noise(spikes, neurons=groups, winners=ids[[3, 0]], **options)
    assert ratios.tolist() == [[c[0] / max(1, *c[1:3]), c[3] / max(1, *c[4:])] for c in counts]


def test_windows_start_where_a_later_run_starts():
    circuit = sl.Circuit()
    circuit.add("lif", 2, bias=[0.6, 0])
    machine = sl.compile(circuit)
    machine.run(5)
    counts = window_counts(machine.run(10), window=3, circuit=circuit)
    assert counts.tolist() == [[2, 0], [1, 0], [2, 0]]  # Ticks 5 7, 9, 11 13; 14 is left over.


def test_the_winner_of_the_whole_run_can_lose_a_window():
    spikes = spikes_of("11111000", "10001110", "00000100")
    assert signal_to_noise(spikes, window=4, ticks=(0, 8)).tolist() == [[4], [1 / 3]]


def test_ratio_with_silent_rivals_with_no_rival_and_in_silence():
    groups = {"unopposed": [0, 1], "alone": [2], "silent": [3, 4]}
    ratios = signal_to_noise(spikes_of("111", "000", "101"), neurons=groups)
    np.testing.assert_array_equal(ratios, [[3, np.nan, 0]])


def test_a_brick_includes_those_nested_in_it():
    circuit = sl.Circuit()
    for brick, bias in (("net/a", 2), ("network", 2), ("net/b", 0), (None, 2)):
        circuit.add("lif", 2, bias=bias, brick=brick)
    run = sl.simulate(circuit, 4)
    assert firing_rates(run, circuit=circuit, neurons=["network", "net"]).tolist() == [[1, 0.5]]


def test_a_result_brings_its_circuit_and_length():
    program = sl.Program()
    program.output("same", program.input("value", sl.OneHot(3)))
    result = sl.run(program, {"value": 2}, record=True)
    counts = window_counts(result, window=1)
    assert counts.shape == (result.cost.ticks, result.circuit.neuron_count)
    assert counts.sum() == result.cost.spikes > 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": 0}, "window, in a run of 10 ticks, must be at least 1, not 0"),
        ({"window": 11}, "must be at most 10, not 11"),
        ({"window": 2.5}, "must be a whole number"),
        ({"neurons": [4]}, "names neuron 4, but the circuit has neurons 0 to 3"),
        ({"neurons": []}, "neurons is empty"),
        ({"neurons": {"a": [0, 1], "b": [1]}}, "names neuron 1 twice"),
        ({"neurons": {"a": [0], "b": []}}, "The group 'b' has no neurons"),
        ({"neurons": "lexicom"}, "Did you mean 'lexicon'"),
        ({"neurons": "lexicon", "circuit": None}, "give circuit= too"),
        ({"neurons": [0, 1], "winners": [3]}, "neuron 3, which is not among the chosen"),
        ({"winners": [0, 1]}, "winners has 2 of the group 'lexicon'"),
        ({"ticks": (5, 11)}, r"covers only \(0, 10\)"),
        ({"ticks": 5}, "must be a pair"),
        ({"ticks": (5, 5)}, "The end of ticks must be at least 6"),
        ({"circuit": sl.Circuit()}, "The run names neuron 0"),
        ({"circuit": "net.loom"}, "must be a Circuit, not a str"),
    ],
)
def test_bad_choices_are_named(options, message):
    circuit = sl.Circuit()
    circuit.add("lif", 4, bias=2, brick="lexicon")
    with pytest.raises(sl.InputError, match=message):
        signal_to_noise(sl.simulate(circuit, 10), **{"circuit": circuit, **options})


def test_a_table_too_large_for_memory_is_refused():
    with pytest.raises(sl.CapacityError, match="windows"):
        window_counts(sl.Spikes.sorted([2**60], [5]), window=1)
