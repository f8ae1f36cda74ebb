"""Solves Kirchhoff's laws for crossbars whose wires have resistance.

Each row is driven beside column 0, and each column is grounded past the last row, through one
more segment. The nodal matrix is block tridiagonal once each row's wire is eliminated, so it is
factored row by row: the rows above a cut act on those below as one Norton source. Admittances are
in units of a segment's, which leaves no difference of large numbers however good the wires are.
"""

import numpy as np

from spikeloom import require_memory
from spikeloom_memristor._arrays.quantities import Floats


class Wires:
    """The factored network of `cells`, in siemens, of shape (..., rows, columns)."""

    def __init__(self, cells: Floats, resistance: float) -> None:
        *_, rows, columns = cells.shape
        require_memory(
            8 * cells.size * (columns + 8),
            f"Solving the wires of {rows:,} x {columns:,} cells",
            "Use a smaller array.",
        )
        self._resistance = resistance
        loads = np.moveaxis(cells, -2, 0) * resistance
        left, right = _seen_along_rows(loads)
        # The share of a node's voltage that is left at the next one, away from the driver.
        falls = np.log1p(loads + right)
        fallen = np.cumsum(falls, axis=-1)
        self._sources: Floats = loads * np.exp(-fallen)
        self._passed = np.empty((*loads.shape, columns))
        own = loads / (left + loads + right)
        identity, upper = np.eye(columns), np.tri(columns, k=-1).T
        above = np.zeros(self._passed.shape[1:])
        for row in range(rows):
            decay = np.exp(-abs(fallen[row, ..., :, None] - fallen[row, ..., None, :]))
            coupling = own[row, ..., :, None] * loads[row, ..., None, :] * decay * upper
            above -= coupling + coupling.mT
            above += identity * (own[row] * (left[row] + right[row]))[..., None]
            self._passed[row] = np.linalg.inv(identity + above)
            above = self._passed[row] @ above

    def transfer(self) -> Floats:
        """Return the matrix that takes the rows' voltages to the columns' currents."""
        onward = np.eye(self._sources.shape[-1])
        currents = np.empty_like(self._sources)
        for row in reversed(range(len(currents))):
            onward = onward @ self._passed[row]
            currents[row] = (onward @ self._sources[row, ..., None])[..., 0]
        return np.moveaxis(currents, 0, -2) / self._resistance

    def power(self, voltages: Floats) -> Floats:
        """Return the watts that the drivers of one array supply, for each vector of voltages."""
        watts: Floats = voltages**2 @ self._sources.sum(axis=-1)
        flowing = np.zeros((*voltages.shape[:-1], self._sources.shape[-1]))
        for row, (sources, passed) in enumerate(zip(self._sources, self._passed, strict=True)):
            arriving = flowing + voltages[..., row, None] * sources
            flowing = arriving @ passed
            watts = watts - (arriving * flowing).sum(axis=-1)
        return watts / self._resistance


def _seen_along_rows(loads: Floats) -> tuple[Floats, Floats]:
    """Return the admittance to ground that each node of a row's wire sees on either side."""
    left, right = np.ones_like(loads), np.zeros_like(loads)
    for step in range(1, loads.shape[-1]):
        behind = left[..., step - 1] + loads[..., step - 1]
        left[..., step] = behind / (1 + behind)
        ahead = right[..., -step] + loads[..., -step]
        right[..., -step - 1] = ahead / (1 + ahead)
    return left, right
