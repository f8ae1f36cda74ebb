"""What every experiment of the command line is given, and how it reports."""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from spikeloom.files import write_table
from spikeloom.plots import save_figure
from spikeloom_memristor._experiments.datasets import Samples


@dataclass(frozen=True)
class Study:
    samples: Samples
    coders: Sequence[str]
    atoms: int
    seeds: range
    folder: Path

    def save(self, figure: Figure, name: str) -> None:
        save_figure(figure, self.folder / name)
        progress(f"Drew {self.folder / name}")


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
