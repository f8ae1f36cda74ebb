"""The C interface through ctypes, so that tests can set it beside Python without compiling."""

import ctypes as c
import os
import weakref

import numpy as np

import spikeloom as sl

STATUSES = ["ok", "input", "coding", "file", "unsupported", "capacity", "divergence", "stopped"]
TYPES = [np.dtype(name) for name in ("float64", "float32", "int64", "uint64")]
COSTS = ("neurons", "synapses", "ticks", "spikes", "synaptic_events")
_CURRENT = np.dtype([("tick", np.int64), ("neuron", np.int64), ("value", np.float64)])


class RefusedError(Exception):
    def __init__(self, status, message):
        super().__init__(message)
        self.status = status


class _Value(c.Structure):
    _fields_ = [("name", c.c_char_p), ("type", c.c_int), ("data", c.c_void_p), ("size", c.c_size_t)]


class _Cost(c.Structure):
    _fields_ = [(name, c.c_int64) for name in COSTS]


def _array(values):
    """Return the arguments for an array, which keep it alive."""
    return values.ctypes.data_as(c.c_void_p), c.c_size_t(len(values))


class Library:
    def __init__(self, path):
        self.raw = c.CDLL(str(path))
        self.raw.spikeloom_error.restype = c.c_char_p
        self.raw.spikeloom_neuron_count.restype = c.c_size_t
        self.raw.spikeloom_result_cost.restype = _Cost
        self.raw.spikeloom_result_spikes.restype = c.POINTER(c.c_int64)

    def call(self, name, *arguments):
        if status := getattr(self.raw, f"spikeloom_{name}")(*arguments):
            message = self.raw.spikeloom_error().decode(errors="replace")
            raise RefusedError(STATUSES[status], message)

    def load(self, file, *, seed=0, threads=1):
        """`file` is a path, or a file's bytes."""
        rest = c.c_uint64(seed), threads, c.byref(handle := c.c_void_p())
        if isinstance(file, bytes):
            self.call("load_bytes", file, c.c_size_t(len(file)), *rest)
        else:
            self.call("load", os.fsencode(file), *rest)
        return Machine(self, handle)


class Machine:
    def __init__(self, library, handle):
        self._library, self._handle = library, handle
        weakref.finalize(self, library.raw.spikeloom_free_machine, handle)

    def run(self, inputs, *, ticks=-1):
        arrays = {name: np.ravel(values) for name, values in inputs.items()}
        arrays = {k: v if v.dtype in TYPES else v.astype(np.int64) for k, v in arrays.items()}
        values = (_Value * len(arrays))(
            *((k.encode(), TYPES.index(v.dtype), v.ctypes.data, v.size) for k, v in arrays.items())
        )
        return self._result("run", values, c.c_size_t(len(arrays)), c.c_int64(ticks))

    def simulate(self, ticks, *, spikes=((), ()), currents=((), (), ())):
        forced = np.array(np.transpose(spikes), np.int64, order="C")
        added = np.array(list(zip(*currents, strict=True)), _CURRENT)
        return self._result("simulate", c.c_int64(ticks), *_array(forced), *_array(added))

    def reset(self):
        self._library.call("reset", self._handle)

    def record(self, neurons):
        self._library.call("record", self._handle, *_array(np.array(neurons, np.int64)))

    @property
    def potentials(self):
        values = np.empty(self._library.raw.spikeloom_neuron_count(self._handle))
        self._library.call("potentials", self._handle, *_array(values))
        return values

    def _result(self, name, *arguments):
        self._library.call(name, self._handle, *arguments, c.byref(handle := c.c_void_p()))
        return Result(self._library, handle)


class Result:
    def __init__(self, library, handle):
        self._library, self._handle = library, handle
        weakref.finalize(self, library.raw.spikeloom_free_result, handle)
        first = library.raw.spikeloom_result_spikes(handle, c.byref(count := c.c_size_t()))
        self.spikes = sl.Spikes(*np.array(first[: 2 * count.value], np.int64).reshape(-1, 2).T)
        self.cost = library.raw.spikeloom_result_cost(handle)

    def get(self, name, kind=np.float64):
        output = self._handle, name.encode()
        self._library.call("result_size", *output, c.byref(size := c.c_size_t()))
        values = np.empty(size.value, kind)
        self._library.call("result_values", *output, TYPES.index(values.dtype), *_array(values))
        return values


def assert_same_run(ours, pythons):
    np.testing.assert_array_equal(ours.spikes, pythons.spikes)
    assert [getattr(ours.cost, k) for k in COSTS] == [getattr(pythons.cost, k) for k in COSTS]
