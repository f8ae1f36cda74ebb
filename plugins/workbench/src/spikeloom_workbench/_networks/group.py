"""Groups: neurons of one model on a grid."""

import math

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom_workbench._networks.checks import Floats, coordinates, grid_shape, steps
from spikeloom_workbench._networks.grids import grid_box, grid_points
from spikeloom_workbench._networks.limits import Size
from spikeloom_workbench._networks.values import Distribution, Value, neuron_value


class Group:
    """A line, sheet or box of neurons of one model, to be placed in templates.

    The sides of `shape` run along x, y and z, with `spacing` between neighbours, unless
    `positions` gives a row of x, y and z for each neuron. A parameter is one number, one for each
    neuron, or a distribution, from which every placed copy draws its own.

    >>> Group("lif", (28, 28), threshold=0.5)
    <Group: 28 x 28 lif>
    """

    def __init__(
        self,
        model: str,
        shape: ArrayLike = (),
        *,
        spacing: ArrayLike = 1.0,
        positions: ArrayLike | None = None,
        **parameters: Value,
    ) -> None:
        kind = sl.installed().neuron_models[str(model)]
        self.model, self.shape = model, grid_shape(shape, "shape")
        self._size = Size(neurons=math.prod(self.shape)).checked()
        self._spacing = steps(spacing, self.shape, "spacing")
        self._positions = None if positions is None else self._checked_positions(positions)
        self._parameters = {
            name: neuron_value(value, name, self.shape) for name, value in parameters.items()
        }
        for name, value in self._parameters.items():
            if isinstance(value, Distribution):
                _require_within_range(kind, name, value)
            else:
                kind.checked({name: value})

    def __repr__(self) -> str:
        return f"<Group: {' x '.join(map(str, self.shape)) or 1} {self.model}>"

    @property
    def _box(self) -> Floats:
        if self._positions is None:
            return grid_box(self.shape, self._spacing)
        return np.array([self._positions.min(0), self._positions.max(0)])

    def _points(self) -> Floats:
        if self._positions is None:
            return grid_points(self.shape, self._spacing)
        return self._positions

    def _checked_positions(self, positions: ArrayLike) -> Floats:
        points, count = coordinates(positions, "A position"), self._size.neurons
        if points.shape not in ((count, 3), (*self.shape, 3)):
            raise sl.InputError(f"positions must have shape ({count}, 3), not {points.shape}.")
        return points.reshape(count, 3)


def _require_within_range(model: sl.NeuronModel, name: str, value: Distribution) -> None:
    """A range that only most draws keep to would fail for some seeds."""
    if name not in model.parameters:
        raise sl.unknown_name(f"{model.name} parameter", name, model.parameters)
    limits = model.parameters[name]
    if value.low < limits.low or value.high > limits.high:
        raise sl.InputError(
            f"The {model.name} {name} runs from {limits.low:g} to {limits.high:g}, but {value} "
            "can be outside that. Narrow its low and high."
        )
