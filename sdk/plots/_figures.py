"""Makes and saves figures, so that all pictures look alike and none is left half written."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from spikeloom.core.errors import UnsupportedError, unknown_name
from spikeloom.core.support.disk import PathLike, checked_path, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def new_figure(
    rows: int = 1, columns: int = 1, *, size: tuple[float, float] = (9, 5), **subplot_options: Any
) -> tuple[Figure, Any]:
    """Return a figure of `size` inches and its axes, as Matplotlib's `subplots` does.

    The figure needs no display and is not known to pyplot, so it need not be closed.
    """
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise UnsupportedError("Pictures need Matplotlib. Run: pip install matplotlib") from None
    figure = Figure(figsize=size, dpi=120, layout="constrained")
    return figure, figure.subplots(rows, columns, **subplot_options)


def save_figure(figure: Figure, path: PathLike | None) -> None:
    """Write `figure` in the format of `path`'s suffix, whole or not at all. None writes nothing."""
    if path is None:
        return
    kind = picture_format(path)
    with replacing(path) as temporary:
        figure.savefig(temporary, format=kind)


def picture_format(path: PathLike) -> str:
    """Return the format that `path` asks for. Call it early, to refuse a bad name before a run."""
    kind, known = (
        checked_path(path).suffix[1:].lower() or "png",
        ("png", "svg", "pdf", "jpg", "jpeg"),
    )
    if kind not in known:
        raise unknown_name("picture format", kind, known)
    return kind
