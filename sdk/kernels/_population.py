"""An engine's neurons of one model other than `lif`: a table that the kernel or NumPy steps."""

from collections.abc import Mapping
from collections.abc import Set as AbstractSet
from itertools import pairwise

import numpy as np

from spikeloom._kernels import engine as compiled
from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.circuits.models import MODULATION, NeuronModel, NeuronTick
from spikeloom.core.circuits.tables import Neurons, frozen
from spikeloom.core.errors import DivergenceError, InputError
from spikeloom.core.support.arguments import Floats, Ints
from spikeloom.core.support.memory import require_memory
from spikeloom.kernels._foreign import take_back
from spikeloom.kernels._models import MODELS
from spikeloom.kernels._sampling import uniform

_CHUNK = 64
_ARRIVING, _FORCED, _FIRED = _EXCHANGE = ("/arriving", "/forced", "/fired")
_FIRST_FURTHER_STREAM = 2**30  # Far from those that users are likely to choose.


class Population:
    """`members` are its neurons' places among the owned ones, and `ids` their ids in `circuit`."""

    def __init__(
        self,
        model: NeuronModel,
        circuit: Circuit,
        members: Ints,
        ids: Ints,
        kernel: compiled.Engine,
        wiring: compiled.Wiring,
        number: int,
    ) -> None:
        self.model, self.members = model, members
        self._circuit, self._ids, self._kernel, self._number = circuit, ids, kernel, number
        if model.step is None:
            _, state, self._constants = MODELS[model.name]
            names, kind = state + self._constants, list(MODELS).index(model.name) + 1
        else:
            names, kind, self._constants = (*_EXCHANGE, *model.parameters), 0, ()
        # Each thread's share begins a new chunk.
        cuts = np.searchsorted(members, [first for first, *_ in wiring.parts] + [2**31])
        starts = np.append(0, np.cumsum(-(-np.diff(cuts) // _CHUNK) * _CHUNK))
        self._columns: Ints = np.arange(len(members)) + np.repeat(
            starts[:-1] - cuts[:-1], np.diff(cuts)
        )
        require_memory(24 * len(names) * int(starts[-1]), f"{len(members):,} {model.name} neurons")
        self._table = _aligned(len(names), int(starts[-1]))
        self._rows: dict[str, Floats] = dict(zip(names, self._table, strict=True))
        for name, row in self._rows.items():
            if name in model.parameters:
                row[:] = circuit.neurons.parameters[name][ids[0]]
                row[self._columns] = circuit.neurons.parameters[name][ids]
            elif name in MODULATION:
                row[:] = MODULATION[name].default
        self._initial = self._table.copy()
        self._initially_uniform = frozenset(filter(self._is_uniform, self._constants))
        for part, (first, end) in enumerate(pairwise(cuts)):
            if first < end:
                table = self._table[: len(names) if kind else len(_EXCHANGE), starts[part] :]
                kernel.add_population(part, kind, number, table, members[first:end], ids[first:end])

    def reset(self) -> None:
        self._table[:] = self._initial
        self._rouse(self._initially_uniform)

    def values(self, name: str) -> Floats:
        return np.take(self._rows[name], self._columns)

    def state(self) -> dict[str, Floats]:
        return {name: self.values(name) for name in self._rows if name not in _EXCHANGE}

    def learned(self, neurons: Neurons) -> dict[str, Floats]:
        """Return the columns of `neurons` that this model learns, as they are now."""
        columns = {name: neurons.parameters[name].copy() for name in self.model.learns}
        for name, values in columns.items():
            values[self._ids] = self.values(name)
        return {name: frozen(values) for name, values in columns.items()}

    def set(self, which: Ints | slice, changes: Mapping[str, Floats]) -> None:
        """Change the members at `which`, passing over the names that it has no row for."""
        for name in changes.keys() & self._rows.keys():
            self._rows[name][self._columns[which]] = changes[name]
        changed = filter(self._is_uniform, changes.keys() & set(self._constants))
        self._rouse((self._uniform - changes.keys()) | frozenset(changed))

    def addresses(self, name: str, which: Ints) -> Ints:
        return 8 * np.take(self._columns, which) + int(self._rows[name].ctypes.data)

    def step(self, tick: int, seed: int) -> None:
        """Run a tick of a model that is written in NumPy."""
        assert self.model.step is not None
        rows = {name: row[: len(self._ids)] for name, row in self._rows.items()}

        def draw(number: int = 0) -> Floats:
            stream = number and _FIRST_FURTHER_STREAM + number
            return uniform(tick, self._ids, seed=seed, stream=stream)

        own = {name: rows[name] for name in self.model.parameters}
        given = dict(own)
        fired = np.asarray(
            self.model.step(given, NeuronTick(tick, rows[_ARRIVING], rows[_FORCED] != 0, draw))
        )
        if fired.dtype != bool or fired.shape != self._ids.shape:
            raise InputError(
                f"The step of {self.model.name} must return a boolean for each of its "
                f"{len(self._ids)} neurons, not {fired.dtype} of shape {fired.shape}."
            )
        rows[_FIRED][:] = fired
        take_back(given, own, self.model.name)
        for name, values in own.items():
            bad = np.isnan(values) if self.model.parameters[name].infinite else ~np.isfinite(values)
            if bad.any():
                raise DivergenceError(
                    f"The {name} of {self._circuit.describe(int(self._ids[bad][0]))} became "
                    f"{values[bad][0]} on tick {tick}. Weaken its input or mend the step of "
                    f"{self.model.name}, and reset the machine."
                )

    def _is_uniform(self, name: str) -> bool:
        bits = self.values(name).view(np.int64)
        return bool((bits == bits[0]).all())

    def _rouse(self, uniform: AbstractSet[str]) -> None:
        self._uniform = uniform
        rows = sum(1 << row for row, name in enumerate(self._rows) if name in uniform)
        self._kernel.rouse(self._number, rows)


def _aligned(rows: int, columns: int) -> Floats:
    """Return zeros that begin on a cache line."""
    room = np.zeros(rows * columns + 8)
    first = -room.ctypes.data % 64 // 8
    return room[first : first + rows * columns].reshape(rows, columns)
