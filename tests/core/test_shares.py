"""Shares of a circuit, in memory and from a file that is loaded lazily."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl
from spikeloom.files import _loom_synapses
from tests.kernels.equations import mixed_circuit


def columns(circuit):
    synapses = circuit.synapses
    rules = [synapses.rule[row] for row in range(len(synapses))]
    return [*(getattr(synapses, n).tolist() for n in ("pre", "post", "weight", "delay")), rules]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    circuit, path = mixed_circuit(0, size=70)[0], tmp_path_factory.mktemp("shares") / "net.loom"
    sl.save(circuit, path)
    return circuit, path


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(1, 5), st.booleans(), st.sampled_from([1, 50, 2**20]))
def test_shares_hold_their_neurons_synapses_and_join_to_the_whole(saved, seed, count, lazy, step):
    circuit, path = saved
    owners = np.random.default_rng(seed).integers(count, size=circuit.neuron_count)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_loom_synapses, "_ROWS_AT_A_TIME", step)
        whole = sl.load(path, lazy=True) if lazy else circuit
        shares = [sl.Share.of(whole, np.flatnonzero(owners == k)) for k in range(count)]
    for k, share in enumerate(shares):
        assert share.rows.tolist() == np.flatnonzero(owners[circuit.synapses.post] == k).tolist()
        assert share.circuit.synapses.pre.tolist() == circuit.synapses.pre[share.rows].tolist()
    assert columns(sl.Share.join(shares)) == columns(circuit)


def test_shares_that_overlap_or_leave_a_gap_do_not_join(saved):
    for neurons in ([0], range(saved[0].neuron_count)):
        with pytest.raises(sl.InputError, match="exactly one"):
            sl.Share.join([sl.Share.of(saved[0], neurons)] * 2)


def test_a_lazy_circuit_runs_grows_and_takes_snapshots_like_any_other(saved):
    circuit, path = saved
    lazy, grown = sl.load(path, lazy=True), circuit.copy()
    assert lazy.fan_in().tolist() == np.bincount(circuit.synapses.post).tolist()
    machine, later = sl.compile(circuit), sl.compile(lazy.copy())
    machine.run(20)
    later.restore(machine.snapshot())
    ours, theirs = (each.run(30, watch=sl.Watch(weights=True)).traces for each in (later, machine))
    assert np.array_equal(ours.synapses, theirs.synapses)
    assert np.array_equal(ours.weights, theirs.weights)
    for each in (lazy, grown):
        each.connect(0, each.add("lif"))
    assert columns(lazy) == columns(grown)


def test_a_file_that_changes_under_a_lazy_circuit_is_noticed(saved, tmp_path):
    sl.save(saved[0], tmp_path / "net.loom")
    lazy = sl.load(tmp_path / "net.loom", lazy=True)
    sl.save(saved[0].frozen(), tmp_path / "net.loom")
    with pytest.raises(sl.FileError, match="has changed"):
        sl.compile(lazy)
