"""Engines in lockstep, with threads in the place of processes."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl
from spikeloom.kernels import Engine, Lockstep
from tests.kernels.equations import mixed_circuit, plain


def in_lockstep(circuit, owners, job, delay):
    count = owners.max() + 1
    barrier, board = threading.Barrier(count, timeout=20), [None] * count

    def work(me):
        def allgather(mine, rows):
            board[me] = mine.copy()
            barrier.wait()
            rows[:] = board
            barrier.wait()

        engine = Engine(circuit, owned=np.flatnonzero(owners == me))
        everyone = np.arange(len(owners))
        team = Lockstep(engine, engines=count, allgather=allgather, exported=everyone, delay=delay)
        return team.advance(job), engine.potentials()

    with ThreadPoolExecutor(count) as pool:
        return [pool.submit(work, me) for me in range(count)]


@settings(max_examples=12)
@given(st.integers(0, 1000), st.integers(2, 5), st.integers(1, 6), st.sampled_from([None, 0.125]))
def test_every_engine_gets_the_plain_models_spikes(seed, count, delay, grid):
    whole, spikes = mixed_circuit(seed, size=80, learns=False, grid=grid)
    circuit, synapses = whole.copy(synapses=False), whole.synapses
    circuit.connect(synapses.pre, synapses.post, synapses.weight, synapses.delay + delay - 1)
    owners = np.random.default_rng(seed).permutation(circuit.neuron_count) % count
    expected, potentials, _ = plain(circuit, 90, spikes=spikes)
    for me, done in enumerate(in_lockstep(circuit, owners, sl.Job(90, spikes), delay)):
        assert np.array_equal(done.result()[0], expected)
        assert np.array_equal(done.result()[1], potentials[-1, owners == me])


def test_a_delay_that_is_too_long_is_an_error_and_stops_the_others():
    circuit = sl.Circuit()
    circuit.connect(*circuit.add("lif", 2, bias=2))
    sender, receiver = in_lockstep(circuit, np.arange(2), sl.Job(50), delay=3)
    assert sender.result()[0] is None
    with pytest.raises(sl.InputError, match="too late"):
        receiver.result()
