"""What the pictures share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

import spikeloom as sl
from spikeloom_truenorth._arrays import Array
from spikeloom_truenorth._chip.description import Chip
from spikeloom_truenorth._chip.validator import validate
from spikeloom_truenorth._compiler.compilation import Compilation
from spikeloom_truenorth._compiler.corelets import Corelet
from spikeloom_truenorth._compiler.network import Role

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

ROLE_COLOURS = {
    Role.NEURON: "#c2369d",
    Role.INPUT: "#8c564b",
    Role.SUB_NEURON: "#ff9f1c",
    Role.AGGREGATOR: "#6a4fb3",
    Role.RANDOM: "#2ca02c",
    Role.CLOCK: "#222222",
    Role.RELAY: "#17becf",
    Role.SPLITTER: "#bcbd22",
}
SIGNS = {"excitatory synapse": "#d62728", "inhibitory synapse": "#1f5fbf"}
FAINT = "#cccccc"
_LONGEST_NAME = 32


def chip_of(subject: Compilation | Corelet | Chip) -> Chip:
    chip = subject.chip if isinstance(subject, Compilation | Corelet) else subject
    validate(chip, any_reset=True)
    return chip


def require_compilation(subject: object) -> None:
    if not isinstance(subject, Compilation):
        raise sl.InputError(f"Expected what TrueNorth().map(...) returns, not {subject!r:.60}.")


def short(name: str) -> str:
    """Return a name on one short line. A long one keeps its end, where nested names differ."""
    text = "".join(each if each.isprintable() else " " for each in name)
    return text if len(text) <= _LONGEST_NAME else f"…{text[1 - _LONGEST_NAME :]}"


def role_key(roles: Array) -> dict[str, str]:
    used = (Role(role) for role in np.unique(roles[roles >= 0]))
    return {role.name.lower().replace("_", "-"): ROLE_COLOURS[role] for role in used}


def coloured(numbers: Array, colours: list[str]) -> Array:
    """Return the red, green, blue and opacity of each number. -1 is clear."""
    from matplotlib.colors import to_rgba_array

    return np.asarray(to_rgba_array([*colours, "none"])[numbers])


def draw_synapses(axes: Axes, x: Array, y: Array, weights: Array, side: int) -> None:
    """`side` is the larger number of rows or columns, which sets the size of a dot."""
    size = float(np.clip(380 / side, 0.8, 9)) ** 2
    colours = coloured((weights < 0).astype(int), list(SIGNS.values()))
    axes.scatter(x, y, size, colours, linewidths=0, rasterized=len(x) > 5000)


def draw_margins(axes: Axes, left: Array, below: Array) -> None:
    """Put a strip of these colours beside the rows, and another below the columns."""
    rows, columns = len(left) - 0.5, len(below) - 0.5
    wide, high = 0.03 * len(below), 0.03 * len(left)
    for colours, extent in (
        (left[:, None], (-0.5 - 1.3 * wide, -0.5 - 0.3 * wide, rows, -0.5)),
        (below[None], (-0.5, columns, rows + 1.3 * high, rows + 0.3 * high)),
    ):
        axes.imshow(colours, extent=extent, aspect="auto", interpolation="nearest")
    axes.set(xlim=(-0.5 - 1.3 * wide, columns), ylim=(rows + 1.3 * high, -0.5))
    axes.locator_params(integer=True, min_n_ticks=1)


def add_key(figure: Figure, colours: Mapping[str, str]) -> None:
    from matplotlib.patches import Patch

    patches = [Patch(color=colour) for colour in colours.values()]
    blanks = [" "] * len(patches)  # Matplotlib would drop a name that starts with "_".
    key = figure.legend(patches, blanks, loc="outside right center", frameon=False, fontsize=8)
    for text, name in zip(key.get_texts(), colours, strict=True):
        text.set(text=short(name), parse_math=False)
