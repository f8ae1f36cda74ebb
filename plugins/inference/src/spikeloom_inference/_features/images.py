"""Takes images as scikit-learn's rows or as a stack of tables."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator
from sklearn.utils.validation import validate_data

import spikeloom as sl
from spikeloom_inference._features.windows import Pair


class _TypeError(sl.InputError, TypeError):
    """scikit-learn expects a TypeError for values that are no numbers."""


def checked_rows(
    learner: BaseEstimator, images: Any, *, fitting: bool
) -> tuple[NDArray[Any], Pair | None]:
    """Return a row of pixels for each image, and the images' shape if they came with one."""
    shape = None
    try:
        dimensions = images.shape if hasattr(images, "shape") else np.asarray(images).shape
        if dimensions[3:] == (1,):  # One channel, as Keras stores grey images.
            dimensions = dimensions[:3]
        if not dimensions:
            raise ValueError(f"The images must be an array of pixels, not {images!r:.40}.")
        if len(dimensions) > 3:
            raise ValueError(
                f"The images have the shape {dimensions}, but a pixel must be one number. "
                "Give (images, rows, columns), or a row for each image."
            )
        if len(dimensions) == 3:
            count, height, width = dimensions
            images, shape = np.asarray(images).reshape(count, height * width), (height, width)
        return validate_data(learner, images, reset=fitting), shape
    except TypeError as error:
        raise _TypeError(str(error)) from None
    except ValueError as error:
        # After this, scikit-learn recommends classifiers that take missing values.
        cause = str(error).partition(f"\n{type(learner).__name__} does not accept")[0]
        raise sl.InputError(cause) from None


def image_shape(pixels: int, wanted: Sequence[int] | None) -> Pair:
    """Return the shape of images of `pixels` pixels: as `wanted`, or else square."""
    if wanted is None:
        side = math.isqrt(pixels)
        if side * side != pixels:
            raise sl.InputError(
                f"Rows of {pixels} pixels are not square images. Give shape=(rows, columns)."
            )
        return side, side
    try:
        height, width = np.broadcast_to(0, pixels).reshape(wanted).shape
    except (TypeError, ValueError):
        raise sl.InputError(
            f"shape must be (rows, columns) of {pixels} pixels in all, not {wanted!r:.40}."
        ) from None
    return height, width


def require_several(images: Any, shape: Pair) -> None:
    """Refuse a lone image, whose rows would be taken for images."""
    if shape[0] > 1 and getattr(images, "shape", None) == shape:
        raise sl.InputError(f"This is one image of the shape {shape}. Give [image].")


def bright_pixels(rows: NDArray[Any], threshold: float) -> NDArray[np.bool_]:
    """Say which pixels are bright, with a warning if that loses all that several images show."""
    if len(rows) > 1 and rows.min() < rows.max() <= threshold:
        sl.warn(
            f"The pixels run from {rows.min():g} to {rows.max():g}, so none is above the threshold "
            f"{threshold:g} and every image is blank. Scale the images to suit the threshold."
        )
    return rows > threshold


def require_shape(given: Pair | None, expected: Pair) -> None:
    if given not in (None, expected):
        raise sl.InputError(
            f"The images have the shape {given}, but the learner is for {expected}. "
            "Resize them, or fit another learner."
        )
