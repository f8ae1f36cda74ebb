"""Separates ink from paper under uneven light, and measures the type."""

from functools import reduce
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage
from skimage.filters import threshold_otsu

from spikeloom_reader._arrays import Floats, Mask

_SURVEY_PIXELS = 3_000_000
_LARGEST_X_HEIGHT, _WORKING_X_HEIGHT = 21, 17
_SMALLEST_X_HEIGHT = 4.5
_FAINTEST_INK, _LEAST_SIGNAL_TO_NOISE = 0.04, 4.5
_SPECKLED = 0.0015
EIGHT_WAYS = np.ones((3, 3), bool)


class Ink(NamedTuple):
    """`darkness` is 0 on paper, lit or shaded. Its size is that of the page times `scale`."""

    darkness: Floats
    mask: Mask
    x_height: float
    scale: float


def find_ink(grey: Floats) -> Ink | None:
    """Return None for a blank page."""
    grey = _despeckled(grey)
    scale = min(1.0, (_SURVEY_PIXELS / grey.size) ** 0.5)
    survey = resized(grey, scale)
    inverted = _light_on_dark(survey)
    window = max(41, min(survey.shape) // 25)
    mask = _mask(_darkness(survey, inverted, window, 1.0), 0.7)
    if mask is None or (x_height := _x_height(mask) / scale) < _SMALLEST_X_HEIGHT:
        return None
    scale = _WORKING_X_HEIGHT / x_height if x_height > _LARGEST_X_HEIGHT else 1.0
    x_height *= scale
    darkness = _darkness(resized(grey, scale), inverted, round(2.8 * x_height), x_height / 12)
    mask = _mask(darkness, x_height / 24)
    return None if mask is None else Ink(darkness, mask, x_height, scale)


def resized(image: Floats, scale: float) -> Floats:
    if scale == 1:
        return image
    height, width = (max(1, round(side * scale)) for side in image.shape)
    return np.asarray(Image.fromarray(image).resize((width, height), Image.Resampling.HAMMING))


def _despeckled(grey: Floats) -> Floats:
    """Fill in pixels that are unlike all four neighbours, if there are too many to be dots."""

    def specks(image: Floats) -> tuple[Mask, Floats]:
        sides = image[:-2, 1:-1], image[2:, 1:-1], image[1:-1, :-2], image[1:-1, 2:]
        least, most, inner = reduce(np.minimum, sides), reduce(np.maximum, sides), image[1:-1, 1:-1]
        return (inner < least - 0.35) | (inner > most + 0.35), (least + most) / 2

    middle = len(grey) // 2
    if (
        min(grey.shape) < 8
        or specks(grey[max(0, middle - 100) : middle + 100])[0].mean() < _SPECKLED
    ):
        return grey
    lone, around = specks(grey)
    mended = grey.copy()
    mended[1:-1, 1:-1][lone] = around[lone]
    return mended


def _light_on_dark(grey: Floats) -> bool:
    """Ink is the lesser part of each patch, so it skews the patch's brightness its own way."""
    side = min(max(32, min(grey.shape) // 16), *grey.shape)
    rows, columns = (length // side for length in grey.shape)
    patches = grey[: rows * side, : columns * side].reshape(rows, side, columns, side)
    # The edge of a sheet skews a patch too, but type has far more outline.
    outline = np.abs(np.diff(patches[:, ::3], axis=3)).sum((1, 3)).ravel()
    patches = patches.transpose(0, 2, 1, 3).reshape(rows * columns, -1)[:, ::3]
    centred = patches - patches.mean(1, keepdims=True)
    skew = np.cbrt((centred * centred * centred).mean(1))
    return bool((skew * np.abs(skew) * outline).sum() > 0)


def _darkness(grey: Floats, inverted: bool, window: int, smoothing: float) -> Floats:
    """Divide by the paper's brightness, which a closing finds even at a shadow's sharp edge."""
    smooth = ndimage.gaussian_filter(grey, smoothing, truncate=2.5)
    if inverted:
        paper = ndimage.grey_opening(smooth, window)
        brightest = ndimage.maximum_filter(smooth, 3 * window)
        darkness = (grey - paper) / np.maximum(brightest - paper, 0.5 * np.ptp(smooth) + 0.2)
    else:
        paper = ndimage.grey_closing(smooth, window)
        darkness = (paper - grey) / np.maximum(paper, 0.15 * paper.max() + 1e-6)
    # The closing rides on the peaks of the noise, more so in shade. The paper's mean is put at 0.
    small = resized(darkness, 0.25)
    bare = ndimage.maximum_filter(small, 2) <= np.median(small) + 0.6 * small.std() + 0.02
    total, count = (
        ndimage.uniform_filter(each.astype(np.float32), window // 2 + 1)
        for each in (small * bare, bare)
    )
    offset = Image.fromarray(total / (count + 0.01))
    darkness -= np.asarray(offset.resize(grey.shape[::-1], Image.Resampling.BILINEAR))
    return np.asarray(darkness)


def _mask(darkness: Floats, smoothing: float) -> Mask | None:
    smooth = ndimage.gaussian_filter(darkness, smoothing, truncate=2.5)
    sample = smooth[::2, ::2]
    noise = 1.48 * float(np.median(np.abs(sample - np.median(sample))))
    floor = max(_FAINTEST_INK, _LEAST_SIGNAL_TO_NOISE * noise)
    clear = sample[sample > floor]
    if clear.size < 4:
        return None
    # Black strokes on faint type would pull Otsu's threshold above the type.
    otsu = threshold_otsu(sample)  # type: ignore[no-untyped-call]
    threshold = min(0.9 * otsu, 0.5 * np.quantile(clear, 0.7))
    return np.asarray(smooth > max(threshold, 0.8 * floor))


def _x_height(mask: Mask) -> float:
    """Estimate it from the heights of the blobs. Each line is measured more exactly later."""
    boxes = ndimage.find_objects(ndimage.label(mask, EIGHT_WAYS)[0])
    heights, widths = np.array([[s.stop - s.start for s in box] for box in boxes]).reshape(-1, 2).T
    plausible = (heights >= 4) & (widths < 25 * heights) & (heights < 15 * widths)
    if not plausible.any():
        return 0.0
    heights, widths = heights[plausible], widths[plausible]
    # Weighing by size keeps specks from counting, and the cap does the same for pictures.
    weights = np.minimum(widths, 40) * np.minimum(heights, 12)
    return 0.92 * float(np.quantile(heights, 0.35, weights=weights, method="inverted_cdf"))
