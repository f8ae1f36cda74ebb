"""Says what the chip would change about a circuit, and within what range."""

from collections.abc import Iterator

import numpy as np

import spikeloom as sl
from spikeloom_digital_rtl._arrays import Array, Bools
from spikeloom_digital_rtl._compiler.design import Design
from spikeloom_digital_rtl._compiler.scaling import in_steps
from spikeloom_digital_rtl._compiler.settings import Change, rounded_values, stored_values
from spikeloom_digital_rtl._hardware import Hardware

_MAP_ERROR = 0.12  # Of its height, where the tangent meets the S-curve's limit.
_COARSE_LEAK = 5  # In steps a tick. Rounding can change a smaller leak by over a tenth.


def judge(circuit: sl.Circuit, hardware: Hardware) -> sl.Fit:
    try:
        design = Design(circuit, hardware)
    except sl.UnsupportedError as refusal:
        return sl.Fit("unsupported", str(refusal))
    changes = _approximations(design)
    return sl.Fit("approximate" if changes else "exact", [*changes, *_ranges(design)])


def _approximations(design: Design) -> list[str]:
    reasons: dict[str, str] = {}
    for change in design.changes:
        reasons = of_settings(design, change) | reasons
    return [*_of_synapses(design), *reasons.values()]


def of_settings(design: Design, change: Change) -> dict[str, str]:
    """Return a sentence for each kind of approximation that these settings meet."""
    (neurons, s), reasons = change, {}
    fraction = design.fraction[neurons]
    for name, values in rounded_values(s).items():
        errors = abs(np.ldexp(in_steps(values, fraction), -fraction) - values)
        if errors.any():
            worst = design.describe(neurons[np.argmax(errors)])
            reasons[name] = (
                f"The {name} is rounded in {np.count_nonzero(errors):,} of {len(errors):,} "
                f"neurons, by up to {errors.max():.3g} at {worst}."
            )

    def note(chosen: Bools, text: str) -> None:
        if chosen.any():
            reasons[text] = text.format(_named(design, neurons[chosen]))

    note(
        s["decay"] % 1 > 0,
        "The decay of {} has 16 bits, and what it leaves is rounded to a step on each tick.",
    )
    threshold = abs(stored_values(s)["threshold"]) + s["spread"]
    leak = np.ldexp(threshold * (s["decay"] % 1), fraction)
    wider = f", or use bits={2 * design.hardware.bits}" if design.hardware.bits < 32 else ""
    note(
        (leak > 0) & (leak < _COARSE_LEAK),
        f"The leak of {{}} is under {_COARSE_LEAK} steps a tick at the threshold, so that rounding "
        f"can add or lose many spikes. Scale the weights, bias and threshold up together{wider}.",
    )
    note(
        (s["p"] % 1 > 0) | (s["spread"] + s["poisson"] + s["bayesian"] > 0),
        "The core's own generator, whose chances have 16 bits, draws for {}, so random spikes "
        "differ from reference's.",
    )
    error = _MAP_ERROR * abs(s["map_height"]).max(initial=0)
    note(
        s["map_height"] != 0,
        f"The range map of {{}} is three straight lines, up to {error:.3g} from the curve.",
    )
    note(s["intrinsic_rate"] > 0, "Changes to the intrinsic weight of {} are rounded at random.")
    return reasons


def _of_synapses(design: Design) -> Iterator[str]:
    synapses = design.circuit.synapses
    steps = design.weights[: len(synapses)]
    errors = abs(np.ldexp(steps, -design.fraction[synapses.post]) - synapses.weight)
    if errors.any():
        lost = np.count_nonzero((steps == 0) & (errors > 0))
        yield (
            f"{np.count_nonzero(errors):,} of {len(errors):,} weights are rounded, by up to "
            f"{errors.max():.3g} at {design.describe(synapses.post[np.argmax(errors)])}"
            + (f"; {lost:,} of them to 0." if lost else ".")
        )
    if len(learners := np.unique(synapses.post[synapses.learning()])):
        yield (
            f"Changes to the weights into {_named(design, learners)} are rounded at random to "
            "whole steps, and the weights saturate as potentials do."
        )


def _ranges(design: Design) -> Iterator[str]:
    hardware = design.hardware
    formats = [
        f"{hardware.format(fraction)} for "
        + _named(design, np.flatnonzero(design.fraction == fraction))
        for fraction in np.unique(design.fraction)[::-1].tolist()
    ]
    if formats:
        yield f"Potentials saturate outside their format: {'; '.join(formats)}."


def _named(design: Design, neurons: Array) -> str:
    more = f" and {len(neurons) - 1:,} more" if len(neurons) > 1 else ""
    return design.describe(neurons[0]) + more
