"""Shows the weights onto neurons as small images, frame after frame."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from spikeloom.core.errors import InputError
from spikeloom.core.support.arguments import Floats, Ints, whole_numbers
from spikeloom.plots._choice import Choice, Names
from spikeloom.plots._look import panels, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_FIELDS = 32
_FRAMES = 8


def draw_fields(
    axes: Axes | None,
    ticks: Ints,
    values: Floats,
    targets: Ints,
    shape: tuple[int, int],
    choice: Choice,
    names: Names,
) -> Axes:
    """Draw a few samples in a row. `targets` has each synapse's neuron, as a row of `choice`."""
    if np.shape(shape) != (2,):
        raise InputError(f"shape must be a pair (height, width), not {shape!r:.60}.")
    height, width = whole_numbers(shape, "shape", 1).tolist()
    rows, sizes = np.unique(targets, return_counts=True)
    if (odd := sizes != height * width).any():
        raise InputError(
            f"Neuron {choice.ids[rows[odd][0]]} has {sizes[odd][0]} watched synapses, but shape "
            f"{(height, width)} takes {height * width}. Choose another shape, or other neurons."
        )
    if len(rows) > _MOST_FIELDS:
        raise InputError(
            f"Images can be shown for {_MOST_FIELDS} neurons, not {len(rows):,}. "
            "Choose fewer with neurons=."
        )
    samples = np.unique(np.linspace(0, len(ticks) - 1, _FRAMES).round().astype(int))
    fields = values[samples][:, np.argsort(targets, kind="stable")]
    fields = fields.reshape(len(samples), len(rows), height, width).transpose(1, 2, 0, 3)
    gapped = np.pad(fields, ((0, 0), (0, 1), (0, 0), (0, 1)), constant_values=np.nan)
    mosaic = gapped.reshape(len(rows) * (height + 1), -1)[:-1, :-1]
    inches = float(np.clip(1 + 7.5 * mosaic.shape[0] / mosaic.shape[1], 2.5, 12))
    (axes,) = panels(axes, size=(9, inches))
    axes.figure.colorbar(axes.imshow(mosaic, interpolation="nearest"), ax=axes, label="weight")
    labels = [plain(name) for name in choice.names(names, rows)]
    axes.set_yticks(
        np.arange(len(rows)) * (height + 1) + (height - 1) / 2, labels, parse_math=False
    )
    times = [f"{tick:,}" for tick in ticks[samples]]
    axes.set_xticks(np.arange(len(samples)) * (width + 1) + (width - 1) / 2, times)
    axes.set(xlabel="tick", ylabel="neuron", frame_on=False)
    axes.tick_params(length=0)
    return axes
