"""Shows patches of images to the learning circuit."""

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom.cli import progress_line
from spikeloom.kernels import bernoulli_spikes
from spikeloom_inference._arrays import Ints
from spikeloom_inference._features.circuits import input_chance
from spikeloom_inference._features.windows import Windows

_HELD_SHARE, _MOST_HELD_TICKS = 0.05, 30


def teach(
    machine: sl.Machine,
    inhibitors: Ints,
    images: NDArray[np.bool_],
    windows: Windows,
    *,
    ticks: int,
    passes: int,
    rng: np.random.Generator,
) -> None:
    """Show one patch of each image for `ticks` ticks, in a new order on each pass."""
    chances = np.full(windows.patch_size, input_chance(windows.patch_size))
    # Forced spikes empty the inhibitors, so that the last winner has no lead on the next patch.
    # They also keep the features quiet while the last patch leaves the learning window.
    held = min(max(round(_HELD_SHARE * ticks), 1), _MOST_HELD_TICKS)
    held_at, held_neurons = np.arange(held).repeat(len(inhibitors)), np.tile(inhibitors, held)
    order = (row for _ in range(passes) for row in rng.permutation(len(images)))
    with progress_line("patch", passes * len(images)) as progress:
        for done, row in enumerate(order, 1):
            patch, now = _pick(images[row][windows.pixels], rng), machine.tick
            at, pixels = bernoulli_spikes(chances, ticks, seed=machine.seed, first_tick=now)
            spikes = (
                np.concatenate([at, now + held_at]),
                np.concatenate([2 * pixels + patch[pixels], held_neurons]),
            )
            machine.run(ticks, spikes=spikes, record=False)
            progress(done)


def _pick(patches: NDArray[np.bool_], rng: np.random.Generator) -> NDArray[np.bool_]:
    """Draw a patch by the square of its variance, so that no feature is spent on background."""
    bright = patches.sum(axis=1)
    odds = np.square(bright * (patches.shape[1] - bright), dtype=float)
    total = odds.sum()
    patch: NDArray[np.bool_] = rng.choice(patches, p=odds / total if total else None)
    return patch
