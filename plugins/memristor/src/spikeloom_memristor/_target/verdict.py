"""Says what the tiles would change about a circuit."""

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom.kernels import Engine
from spikeloom_memristor._arrays.quantities import Floats
from spikeloom_memristor._target.converters import Scaling, scale
from spikeloom_memristor._target.hardware import Hardware
from spikeloom_memristor._target.placement import Placement, place

_LARGEST_WEIGHT = 1e250  # Sums and converters' gains stay finite.


def judge(circuit: sl.Circuit, hardware: Hardware) -> sl.Fit:
    if refusals := _refusals(circuit):
        return sl.Fit("unsupported", refusals)
    placed = place(circuit, hardware.rows, hardware.columns)
    scaling, faults = scale(placed, hardware), hardware.faults
    if scaling.signed.any() and (faults.levels == 2 or faults.converter_bits == 1):
        neuron = circuit.describe(int(placed.column_neuron[scaling.signed][0]))
        return sl.Fit(
            "unsupported",
            f"A weight into {neuron} is negative, which takes at least 3 levels and 2 converter "
            "bits. Raise levels or converter_bits.",
        )
    reasons = _changes(circuit, hardware, placed, scaling)
    return sl.Fit("approximate" if reasons else "exact", reasons)


def _refusals(circuit: sl.Circuit) -> list[str]:
    synapses, reasons = circuit.synapses, Engine.refusals(circuit.copy(synapses=False))
    if len(learning := synapses.learning()):
        reasons.append(
            f"Its tiles are written once, but a synapse into "
            f"{circuit.describe(int(synapses.post[learning[0]]))} has a learning rule. "
            "Train on reference, and run machine.learned_circuit().frozen() here."
        )
    if (huge := abs(synapses.weight) > _LARGEST_WEIGHT).any():
        reasons.append(
            f"A weight into {circuit.describe(int(synapses.post[huge][0]))} is "
            f"{synapses.weight[huge][0]:g}, and the limit is {_LARGEST_WEIGHT:g}. Scale it down."
        )
    return reasons


def _changes(
    circuit: sl.Circuit, hardware: Hardware, placed: Placement, scaling: Scaling
) -> list[str]:
    faults, unit, reasons = hardware.faults, placed.column_step / placed.column_divisor, []

    def worst(columns: NDArray[np.bool_], errors: Floats) -> str:
        column = np.argmax(np.where(columns, errors * unit, -1))
        neuron = circuit.describe(int(placed.column_neuron[column]))
        return (
            f"in {columns.sum():,} of {len(columns):,} columns, by up to "
            f"{errors[column] * unit[column]:.3g} at {neuron}"
        )

    if hardware.analog_faults and placed.devices:
        listed = ", ".join(f"{name}={value:g}" for name, value in hardware.analog_faults.items())
        reasons.append(f"Every column's sum is subject to {listed}.")
    if faults.levels and scaling.off_levels.any():
        where = worst(scaling.off_levels, 0.5 / (scaling.slope * (faults.levels - 1)))
        reasons.append(f"{faults.levels:,} levels round the weights {where}.")
    if scaling.off_codes.any():
        where = worst(scaling.off_codes, scaling.per_code / 2)
        reasons.append(f"Converters of {faults.converter_bits} bits round the sums {where}.")
    if len(placed.inexact):
        others = f" and {len(placed.inexact) - 1:,} more" if len(placed.inexact) > 1 else ""
        reasons.append(
            f"The weights into {circuit.describe(int(placed.inexact[0]))}{others} lie on no common "
            "binary grid, so sums can differ from reference's in their last bits. Whole numbers "
            "and fractions such as 3/8 are exact."
        )
    if scaling.blurred.any():
        neuron = circuit.describe(int(placed.column_neuron[scaling.blurred][0]))
        reasons.append(
            f"The grid of the weights into {neuron} is too fine to tell from currents in float64, "
            "so a sum may be a few steps off. Use tiles with fewer rows."
        )
    return reasons
