"""Learns atoms from a photograph, and rebuilds it from its sparse code."""

import math
from pathlib import Path

import numpy as np

import spikeloom as sl
from spikeloom.files import require_writable
from spikeloom.plots import new_figure, picture_format, save_figure
from spikeloom_memristor._experiments import photographs
from spikeloom_memristor._experiments.drawing import TITLES, show_atoms, show_picture
from spikeloom_memristor._experiments.measuring import new_coder
from spikeloom_memristor._experiments.study import print_table

_TRAINING_STEPS = 8192
_SHOWN_SIDE = 1500


def run(
    source: Path, output: Path, sheet: Path | None, name: str, atoms: int, side: int, seed: int
) -> None:
    _check_outputs(source, output, sheet)
    pixels = photographs.read_photograph(source)
    patches = photographs.to_patches(pixels, side)
    train = patches[np.random.default_rng(seed).permutation(len(patches))[:_TRAINING_STEPS]]
    coder = new_coder(name, atoms, seed, passes=math.ceil(_TRAINING_STEPS / len(train))).fit(train)
    codes = coder.transform(patches)
    decoded = coder.inverse_transform(codes).clip(0, 1)
    rebuilt = photographs.from_patches(decoded, side, pixels.shape)
    photographs.write_photograph(output, rebuilt)

    nrmse, active = np.sqrt(np.mean((rebuilt - pixels) ** 2)), np.count_nonzero(codes) / len(codes)
    header = ["coder", "patches", "values_a_patch", "atoms_a_patch", "nrmse", "picojoules_a_patch"]
    picojoules = 1e12 * coder.energy(train).mean()
    print_table(header, [[name, *patches.shape, active, nrmse, picojoules]])
    if sheet:
        step = math.ceil(max(pixels.shape) / _SHOWN_SIDE)
        figure, panels = new_figure(1, 3, size=(11, 3.8))
        show_picture(panels[0], pixels[::step, ::step], "photograph")
        title = f"{TITLES[name]}: {active:.1f} atoms a patch, NRMSE {nrmse:.3f}"
        show_picture(panels[1], rebuilt[::step, ::step], title)
        show_atoms(panels[2], coder.components_, (side, side, 3), "atoms")
        save_figure(figure, sheet)


def _check_outputs(source: Path, output: Path, sheet: Path | None) -> None:
    photographs.photograph_format(output)
    taken = {source.resolve()}
    if sheet:
        picture_format(sheet)
    for path in filter(None, (output, sheet)):
        if path.resolve() in taken:
            raise sl.InputError(f"{path} is named twice, and would be overwritten. Choose another.")
        require_writable(path)
        taken.add(path.resolve())
