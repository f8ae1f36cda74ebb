"""Stands in for a PyNN backend, with the equations of NEST's iaf_psc_delta in plain NumPy.

`make bench-pynn` runs the real backends.
"""

from types import SimpleNamespace

import numpy as np

IF_curr_delta = SpikeSourceArray = StaticSynapse = SimpleNamespace
_state = SimpleNamespace()


def setup(timestep, min_delay, max_delay):
    vars(_state).update(dt=timestep, delays=(min_delay, max_delay), groups=[], links=[], time=0.0)


def end():
    print("Goodbye, as backends say on stdout.")


def get_current_time():
    return _state.time


def FromListConnector(rows, column_names):
    assert column_names == ["weight", "delay"]
    assert len(np.unique(rows[:, :2], axis=0)) == len(rows)
    return rows


def Projection(pre, post, rows, synapse, receptor_type):
    assert ((rows[:, 2] > 0) == (receptor_type == "excitatory")).all()
    assert _state.delays[0] <= rows[:, 3].min() <= rows[:, 3].max() <= _state.delays[1]
    _state.links.append((pre, post, rows))


class Population:
    def __init__(self, size, kind, label, initial_values=None):
        self.size, self.kind, self.initial = size, kind, initial_values
        _state.groups.append(self)

    def record(self, what):
        assert what == "spikes"

    def get_data(self, what):
        trains = [
            SimpleNamespace(
                annotations={"source_index": index},
                rescale=lambda _, fired=fired: SimpleNamespace(
                    magnitude=np.flatnonzero(fired) * _state.dt
                ),
            )
            for index, fired in enumerate(self.fired.T)
        ]
        return SimpleNamespace(segments=[SimpleNamespace(spiketrains=trains)])


def run(duration):
    dt, (sources, cells) = _state.dt, _state.groups
    steps, kind = round(duration / dt) + 1, cells.kind
    sources.fired, cells.fired = (np.zeros((steps, each.size), bool) for each in _state.groups)
    for line, times in enumerate(sources.kind.spike_times):
        assert all(time > dt for time in times)
        sources.fired[np.rint(np.divide(times, dt)).astype(int), line] = True
    assert np.all(kind.v_reset < kind.v_thresh)
    v, held = np.full(cells.size, cells.initial["v"]), np.zeros(cells.size)
    for step in range(1, steps):
        v = kind.v_rest + (v - kind.v_rest) * np.exp(-dt / kind.tau_m)
        for pre, _, rows in _state.links:
            sent = np.maximum(step - np.rint(rows[:, 3] / dt).astype(int), 0)
            arrives = pre.fired[sent, rows[:, 0].astype(int)]
            v = v + np.bincount(rows[:, 1].astype(int), rows[:, 2] * arrives, cells.size)
        cells.fired[step] = fired = (v >= kind.v_thresh) & (held <= 0)
        v = np.where(fired | (held > 0), kind.v_reset, v)
        held = np.where(fired, np.rint(kind.tau_refrac / dt), held - 1)
    _state.time += duration
