"""Scales each neuron's numbers to whole ones: exactly where it can, and else into bins."""

from dataclasses import dataclass

import numpy as np

from spikeloom_truenorth._arrays import Array, Bools, Floats, Ints, largest
from spikeloom_truenorth._chip.limits import MAX_THRESHOLD, MAX_WEIGHT, SIDE
from spikeloom_truenorth._compiler.dynamics import Dynamics
from spikeloom_truenorth._compiler.findings import ELSEWHERE, Findings
from spikeloom_truenorth._compiler.spelling import spell

NATS_A_STEP = 0.25
_COARSEST_NATS = 1.0
_SPARE_AXONS = 16
_DECIMAL = 1e-4
_BINS_A_SPREAD, _MOST_BINS = 128, 4096  # The second is for the largest weight.
_FLOAT_SAFE = 2**31  # Sums of such multiples of a power of two are exact in float64.


@dataclass(frozen=True)
class Scaled:
    """Whole numbers of `unit`s. Levels count from the reset, or from 0 if the neuron decays.

    A neuron fires once its potential is at least `need`. `floor` is very low where there is none.
    """

    unit: Floats
    need: Ints
    bias: Ints
    reset: Ints
    potential: Ints
    floor: Ints
    subtract: Ints
    noise: Ints
    weight: Ints


def scale(d: Dynamics, findings: Findings, bin_width: float, weight_bits: int) -> Scaled:
    with np.errstate(all="ignore"):  # Extreme numbers fail the tests below, and are then refused.
        plain = ~d.rated & ~d.leaks & (d.noise == 0)
        step = _binary_grid(d)
        exact = plain & _fits(d, step, 2**weight_bits - 1)
        decimal = np.zeros(len(d), bool)
        if not exact.all():
            decimals = np.full(len(d), _DECIMAL)
            decimal = (
                plain & ~exact & (_error(d, decimals) < 1e-12) & _fits(d, decimals, MAX_WEIGHT)
            )
            step = np.select([exact, decimal], [step, decimals], _bins(d, bin_width, findings))
            _report(d, findings, step, decimal, ~exact & ~decimal, weight_bits)
        return _in_steps(d, step, exact)


def _own_numbers(d: Dynamics) -> list[Floats]:
    """Return a neuron's numbers that take part in its sums, besides the weights."""
    floor = np.where(d.floor > -np.inf, d.floor, d.reset)
    return [d.bias, d.reset, d.potential, floor, d.subtract, d.noise]


def _binary_grid(d: Dynamics) -> Floats:
    """Return the largest power of two that divides all of a neuron's numbers."""

    def lowest_bit(values: Floats) -> Floats:
        fraction, exponent = np.frexp(values)
        bits = np.ldexp(np.abs(fraction), 53).astype(np.int64)
        return np.where(bits > 0, np.ldexp((bits & -bits).astype(float), exponent - 53), np.inf)

    step = np.min([lowest_bit(values) for values in _own_numbers(d)], axis=0)
    np.minimum.at(step, d.post, lowest_bit(d.weight))
    return np.where(step < np.inf, step, np.maximum(np.ldexp(1.0, np.frexp(d.threshold)[1]), 1))


def _whole(values: Floats) -> Ints:
    return np.asarray(np.rint(np.nan_to_num(values).clip(-(2**50), 2**50)), np.int64)


def _in_steps(d: Dynamics, step: Floats, exact: Bools) -> Scaled:
    bias, reset, potential, floor, subtract, noise = (_whole(v / step) for v in _own_numbers(d))
    weight, level = _whole(d.weight / step[d.post]), d.threshold / step
    level = np.where(exact | (np.abs(level - np.rint(level)) > 1e-9), level, np.rint(level))
    last_silent = _whole(np.where(d.inclusive, np.ceil(level) - 1, np.floor(level)))
    # Without memory, a bias is only a shift of the threshold.
    folded = np.where(d.forgets & ~d.rated, bias, 0)
    origin = np.where(d.decay == 0, reset, 0)
    numbers = [bias - folded, reset - origin, potential - origin, floor - origin, subtract, noise]
    divisor = np.gcd.reduce(numbers)
    np.gcd.at(divisor, d.post, weight)
    gap = last_silent - folded - origin
    divisor = np.where(d.rated | d.leaks, 1, np.where(divisor > 0, divisor, np.abs(gap) + 1))
    bias, reset, potential, floor, subtract, noise = (values // divisor for values in numbers)
    floor = np.where(d.floor > -np.inf, floor, -(2**50))
    weight //= divisor[d.post]
    need = gap // divisor + 1
    return Scaled(step * divisor, need, bias, reset, potential, floor, subtract, noise, weight)


def _fits(d: Dynamics, step: Floats, most_weight: int) -> Bools:
    size = np.maximum(np.abs(_own_numbers(d)).max(axis=0), _largest_weight(d))
    s = _in_steps(d, step, np.ones(len(d), bool))
    drive = np.maximum(largest(d.post, np.abs(s.weight), len(d)), np.abs(s.bias))
    reach = np.abs([s.need, s.need - s.potential, s.reset, s.subtract]).max(axis=0)
    return np.asarray(
        (size / step < _FLOAT_SAFE) & (drive <= most_weight) & (reach <= MAX_THRESHOLD)
    )


def _largest_weight(d: Dynamics) -> Floats:
    return largest(d.post, np.abs(d.weight), len(d))


def _error(d: Dynamics, step: Floats) -> Floats:
    """Return the most that rounding to `step` changes any of a neuron's numbers."""

    def change(values: Floats, step: Floats) -> Floats:
        return np.abs(values - np.rint(values / step) * step)

    own = np.max([change(values, step) for values in _own_numbers(d)], axis=0)
    return np.asarray(np.maximum(own, largest(d.post, change(d.weight, step[d.post]), len(d))))


def _bins(d: Dynamics, bin_width: float, findings: Findings) -> Floats:
    """Return the width of a bin in each neuron's own units."""
    drive = np.maximum(_largest_weight(d), np.abs(d.bias))
    levels = [d.threshold - d.reset, d.threshold - d.potential, d.reset * (d.decay > 0), d.subtract]
    reach = np.abs(levels).max(axis=0)
    findings.refuse(
        ~d.rated & (drive > 0) & (reach / drive > MAX_THRESHOLD),
        lambda ids: (
            f"its threshold, reset and first potential are {(reach / drive)[ids].max():.3g} "
            f"times its largest weight apart, and the chip's thresholds end at {MAX_THRESHOLD:,}. "
            f"Bring them closer, {ELSEWHERE}."
        ),
    )
    # The chip's least leak is about one step, so a leaky neuron needs fine ones.
    step = np.where(d.leaks, np.clip(reach, drive / 8, drive * 8), drive) * bin_width / MAX_WEIGHT
    # If it is split, it must reset to just below its threshold, and a reset is 2^k - 1.
    levels_below = 2 ** np.rint(np.log2(d.threshold / step + 1)) - 1
    step = np.where(d.leaks & (levels_below >= 1), d.threshold / levels_below, step)
    step = np.maximum(step, reach / (MAX_THRESHOLD - 2))
    # A mask is a power of two wide.
    wanted = np.clip(d.noise / _BINS_A_SPREAD, drive / _MOST_BINS, drive / _BINS_A_SPREAD)
    bits = np.rint(np.log2(d.noise / (wanted * bin_width))).clip(2, np.where(d.forgets, 8, 10))
    step = np.where(d.noise > 0, d.noise / 2**bits, step)
    step = np.select([d.bayesian, d.poisson], [NATS_A_STEP * bin_width, 1 / (MAX_WEIGHT + 1)], step)
    return _coarsened(d, np.where(step > 0, step, 1.0))


def _coarsened(d: Dynamics, step: Floats) -> Floats:
    """Widen the bins of Bayesian neurons until their inputs fit a core, which saves many cores."""
    rows = np.flatnonzero(d.bayesian[d.post])
    while len(rows):
        post = d.post[rows]
        weight = _whole(d.weight[rows] / step[post]).clip(-MAX_THRESHOLD, MAX_THRESHOLD)
        crowded = spell(post, weight, len(d)).axons(post) > SIDE - _SPARE_AXONS
        crowded &= 2 * step <= _COARSEST_NATS
        step, rows = np.where(crowded, 2 * step, step), rows[crowded[post]]
    return step


def _report(
    d: Dynamics, findings: Findings, step: Floats, decimal: Bools, binned: Bools, weight_bits: int
) -> None:
    error = _error(d, step)

    def rounded(ids: Array) -> str:
        return (
            f"its numbers are rounded to bins up to {step[ids].max():.3g} wide, by at most "
            f"{error[ids].max():.3g}"
        )

    findings.approximate(
        decimal,
        "its decimals are summed exactly, while floats round, so a potential that lands on the "
        "threshold may fire differently.",
    )
    plain = ~d.rated & ~d.leaks & (d.noise == 0)
    findings.approximate(
        binned & plain,
        lambda ids: (
            f"{rounded(ids)}. They are on no binary grid that keeps weights within "
            f"{weight_bits} bits and the threshold within 18."
        ),
    )
    fed = np.bincount(d.post, minlength=len(d)) > 0
    findings.approximate(
        binned & ~plain & (fed | ~d.rated) & (error > 0), lambda i: f"{rounded(i)}."
    )
    findings.approximate(
        d.leaks,
        "the chip's leak is constant, so it equals the decay only at half of the threshold, and "
        "strong inhibition lasts much longer.",
    )
