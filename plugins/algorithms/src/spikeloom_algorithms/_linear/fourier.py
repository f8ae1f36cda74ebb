"""The discrete Fourier transform of any length, by Cooley and Tukey's splitting into factors."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._calls import Resolution, call, operand
from spikeloom_algorithms._linear.butterflies import transformed
from spikeloom_algorithms._linear.tolerances import checked_tolerance

_TOLERANCE, _FINEST = 1e-6, 1e-12


class Fourier(parts.WiredBrick):
    """`np.fft.fft(x)` along the last axis, of any length; or `np.fft.ifft(x)`, if `inverse`.

    The input is `real`, and also `imag` if `complex_input`. The outputs are `real` and `imag`. The
    2-norm of a transform's error is at most `tolerance` times that of the true transform. The
    lengths 1, 2 and 4 are exact.

    Growth: n s w^2 neurons and synapses and log(n) log(w) ticks, for a length n whose prime
    factors add up to s, and words of w = b + log(n / tolerance) bits, where the input has b.
    """

    def __init__(
        self, *, inverse: bool = False, complex_input: bool = False, tolerance: float = _TOLERANCE
    ) -> None:
        self.inverse, self.tolerance = inverse, checked_tolerance(tolerance, _FINEST)
        self.inputs = dict.fromkeys(["real", "imag"] if complex_input else ["real"], sl.Binary)

    def _wire(self, *given: parts.Word) -> dict[str, parts.Output]:
        real, imag = given[0], given[-1]
        if real.shape != imag.shape:
            raise sl.CodingError(
                f"real has the shape {real.shape} and imag has {imag.shape}. Make them equal."
            )
        if not real.shape or not real.shape[-1]:
            raise sl.CodingError(
                f"The shape {real.shape} has no values along a last axis. Give at least one."
            )
        x = parts.stack(given, -1)
        scale = x.resolution / (real.shape[-1] if self.inverse else 1)
        spectrum = transformed(x.levels, 1 if self.inverse else -1, self.tolerance).scaled(scale)
        return {"real": spectrum[..., 0], "imag": spectrum[..., 1]}

    def function(self, real: Any, imag: Any = 0) -> Any:
        transform = np.fft.ifft if self.inverse else np.fft.fft
        spectrum = transform(_complex(real, imag))
        return {"real": spectrum.real, "imag": spectrum.imag}


def fft(
    x: ArrayLike,
    *,
    tolerance: float = _TOLERANCE,
    bits: int | None = None,
    resolution: Resolution = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `np.fft.fft(x)` for real or complex `x`, to `tolerance` times its 2-norm.

    >>> fft([1, 2, 3, 4]).tolist()
    [(10+0j), (-2+2j), (-2+0j), (-2-2j)]
    """
    operands = _real_and_imag(x, bits, resolution)
    brick = Fourier(complex_input="imag" in operands, tolerance=tolerance)
    return call(brick, operands, target, seed, return_cost, _complex)


def ifft(
    x: ArrayLike,
    *,
    tolerance: float = _TOLERANCE,
    bits: int | None = None,
    resolution: Resolution = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `np.fft.ifft(x)` for real or complex `x`, to `tolerance` times its 2-norm.

    >>> ifft([10, -2 + 2j, -2, -2 - 2j]).real.tolist()
    [1.0, 2.0, 3.0, 4.0]
    """
    operands = _real_and_imag(x, bits, resolution)
    brick = Fourier(inverse=True, complex_input="imag" in operands, tolerance=tolerance)
    return call(brick, operands, target, seed, return_cost, _complex)


def _real_and_imag(
    x: ArrayLike, bits: int | None, resolution: Resolution
) -> dict[str, tuple[sl.Binary, Any]]:
    """Return the operands. The two parts of complex numbers share one coding."""
    if not _is_complex(x):
        return {"x": operand(x, "x", bits=bits, resolution=resolution)}
    sides = np.ma.stack([np.real(x), np.imag(x)])
    pair, (real, imag) = operand(sides, "x", bits=bits, resolution=resolution)
    coding = pair.replace(shape=pair.shape[1:])
    return {"real": (coding, real), "imag": (coding, imag)}


def _is_complex(x: ArrayLike) -> bool:
    try:
        return np.iscomplexobj(x)
    except ValueError:  # A ragged list, which `operand` explains.
        return False


def _complex(real: ArrayLike, imag: ArrayLike) -> Any:
    return np.asarray(real, float) + 1j * np.asarray(imag, float)
