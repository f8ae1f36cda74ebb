"""Turns any kind of image into upright grey, from 0 to 1."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

from spikeloom_reader._arrays import Floats

_LUMA = np.array([0.3, 0.59, 0.11], np.float32)
_LEAST_CONTRAST = 0.2  # Of the brightness, against that of the best colour.


def from_image(image: Image.Image) -> Floats:
    image = ImageOps.exif_transpose(image)
    if image.mode.startswith("I") and "transparency" in image.info:
        values = np.asarray(image)
        return from_array(np.dstack([values, values != image.info["transparency"]]))
    if image.mode == "LAB":
        image = image.getchannel("L")
    elif not image.mode.startswith(("I", "F")):
        if image.has_transparency_data:
            image = image.convert("RGBA")
        else:
            image = image.convert("L" if image.mode in ("1", "L") else "RGB")
    return from_array(np.asarray(image))


def from_array(array: NDArray[Any]) -> Floats:
    values = np.atleast_3d(array)
    if array.dtype.kind == "f":
        values = np.nan_to_num(values.astype(np.float32), copy=False, posinf=0, neginf=0)
    transparent = values.shape[2] in (2, 4)
    colours = values[..., :-1] if transparent else values
    grey = _shades(colours)
    grey -= min(0, grey.min())
    grey /= 255 if array.dtype == np.uint8 else max(grey.max(), 1e-30)
    if transparent and (alpha := values[..., -1]).min() < alpha.max():
        alpha = alpha / np.float32(alpha.max())
        # Where only the type is opaque, it needs a backing of the opposite shade.
        light_type = alpha.mean() < 0.5 and np.average(grey, weights=alpha) > 0.6
        # A small sheet is light too, but it holds darker ink.
        light_type = light_type and np.average(grey < 0.4, weights=alpha) < 0.005
        grey = grey * alpha + (1 - alpha) * (not light_type)
    return np.ascontiguousarray(grey, np.float32)


def _shades(colours: NDArray[Any]) -> Floats:
    """Return the brightness, or one colour where ink and paper are about equally bright."""
    if colours.shape[2] == 1:
        return colours[..., 0].astype(np.float32)
    sample = colours[::3, ::3].reshape(-1, 3).astype(float)
    spreads = sample.std(0)
    if (sample @ _LUMA).std() < _LEAST_CONTRAST * spreads.max():
        return np.asarray(colours[..., spreads.argmax()].astype(np.float32))
    return np.asarray(np.einsum("ijk,k->ij", colours, _LUMA, dtype="f4", casting="unsafe"))
