"""What every experiment of the command line is given, and how it reports."""

import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import spikeloom as sl
from spikeloom.files import write_table
from spikeloom.plots import save_figure
from spikeloom_memristor._experiments import runs
from spikeloom_memristor._experiments.datasets import Samples


@dataclass(frozen=True)
class Study:
    samples: Samples
    coders: Sequence[str]
    atoms: int
    seeds: range
    folder: Path

    def once(self, label: str, work: Callable[[], Any]) -> Any:
        """Return the result of `work` as JSON holds it, unless an earlier command kept it."""
        path = self.folder / "runs" / f"{label.replace(' ', '-')}-{self._fingerprint}.json"
        if (result := runs.stored(path)) is not None:
            progress(f"Reusing {path}")
            return result
        make_folder(path.parent)
        progress(f"Running {label}")
        return runs.computed(path, work)

    def save(self, figure: Figure, name: str) -> None:
        for axes in figure.axes:  # As in the SDK's own pictures.
            axes.spines[["top", "right"]].set_visible(False)
        save_figure(figure, self.folder / name)
        progress(f"Drew {self.folder / name}")

    @cached_property
    def _fingerprint(self) -> str:
        return runs.fingerprint(self.samples, self.atoms)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise sl.FileError(f"Cannot make {folder}: {error.strerror}. Choose another.") from error


def checkpoints(total: int) -> list[int]:
    """Return numbers of samples that are evenly spaced on a logarithmic axis, up to `total`."""
    return sorted(set(np.geomspace(min(16, total), total, 9).round().astype(int).tolist()))


def progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def print_table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """Write CSV with four digits, and nothing for NaN."""

    def shown(value: object) -> object:
        if not isinstance(value, float):
            return value
        return None if np.isnan(value) else f"{value:.4g}"

    write_table(sys.stdout, header, ([shown(value) for value in row] for row in rows))
