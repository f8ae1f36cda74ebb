"""TrueNorth's tick in plain NumPy: the simulator's peer in the benchmark and in the tests."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from spikeloom_truenorth import Chip

Array = NDArray[Any]


class PlainChip:
    """Visits every neuron on every tick, and draws from NumPy's generator."""

    def __init__(self, chip: Chip, seed: int = 0) -> None:
        self.chip, self.random, self.tick = chip, np.random.default_rng(seed), 0
        self.fields = {name: chip.neurons[name].copy() for name in chip.neurons.dtype.names or ()}
        self.potentials = self.fields["potential"].copy()
        self.queue = np.zeros((16, len(chip), 256), bool)
        self.weights = self.fields["weights"].transpose(0, 2, 1).copy()
        self.random_weights = self.fields["random_weights"].transpose(0, 2, 1).copy()
        self.used = {name for name, values in self.fields.items() if values.any()}
        grid = np.zeros(chip.positions.max(axis=0) + 1, int)
        grid[tuple(chip.positions.T)] = np.arange(len(chip))
        x, y = np.moveaxis(chip.positions[:, None] + self.fields["offset"], -1, 0)
        self.target_core = grid[x, y]

    def step(self, axons: Array | None = None) -> Array:
        """Run one tick with these axons active besides, and return which neurons fire."""
        active = self.queue[self.tick % 16]
        if axons is not None:
            active.reshape(-1)[axons] = True
        v = self._leaked(self._with_synapses(active))
        active[:] = False
        fired = self._fire(v.clip(-(2**19), 2**19 - 1))
        core, neuron = np.nonzero(fired & (self.fields["axon"] >= 0))
        slot = (self.tick + self.fields["delay"][core, neuron].astype(int)) % 16
        self.queue[slot, self.target_core[core, neuron], self.fields["axon"][core, neuron]] = True
        self.tick += 1
        return fired

    def _with_synapses(self, active: Array) -> Array:
        core, axon = np.nonzero(active)
        kind = self.chip.axon_types[core, axon]
        steps = self.weights[core, kind]
        if "random_weights" in self.used:
            steps = np.where(self.random_weights[core, kind], self._random_steps(steps), steps)
        steps *= np.unpackbits(self.chip.crossbar[core, axon], axis=1, bitorder="little")
        v, turn = self.potentials.copy(), np.arange(len(core)) - np.searchsorted(core, core)
        for each in range(turn.max(initial=-1) + 1):  # Each core's first axon, its second, ...
            v[core[turn == each]] += steps[turn == each]
        return np.asarray(v)

    def _leaked(self, v: Array) -> Array:
        leak, reversal = self.fields["leak"], self.fields["reversal"]
        if "random_leak" in self.used:
            leak = np.where(self.fields["random_leak"], self._random_steps(leak), leak)
        if "reversal" not in self.used:
            return np.asarray(v + leak)
        after = v + np.where(reversal, np.sign(v), 1) * leak
        return np.where(reversal & (np.sign(after) == -np.sign(v)), 0, after)

    def _fire(self, v: Array) -> Array:
        fields = self.fields
        noise = (
            self.random.integers(2**18, size=v.shape) & fields["mask"] if "mask" in self.used else 0
        )
        upper = fields["threshold"] + noise
        lower = -np.where(fields["saturate"], fields["floor"], fields["floor"] + noise)
        fired = v >= upper
        below = ~fired & (v <= lower if self.chip.inclusive else v < lower)
        for chosen, sign, level in ((fired, 1, upper), (below, -1, lower)):
            own, reset = v[chosen], sign * fields["reset"][chosen]
            v[chosen] = np.choose(fields["reset_mode"][chosen], [reset, own - level[chosen], own])
        self.potentials = np.where(below & fields["saturate"], lower, v)
        return np.asarray(fired)

    def _random_steps(self, sizes: Array) -> Array:
        return np.asarray(
            np.sign(sizes) * (abs(sizes) >= self.random.integers(256, size=sizes.shape))
        )
