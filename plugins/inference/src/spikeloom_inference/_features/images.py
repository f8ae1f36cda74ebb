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
        raise sl.InputError(str(error)) from None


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


def require_shape(given: Pair | None, expected: Pair) -> None:
    if given not in (None, expected):
        raise sl.InputError(
            f"The images have the shape {given}, but the learner is for {expected}. "
            "Resize them, or fit another learner."
        )
