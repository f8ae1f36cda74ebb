"""Makes a population begin on the tick of its step 0, although every neuron runs from tick 0."""

from dataclasses import replace

import numpy as np

from spikeloom_exchange._checks import Floats
from spikeloom_exchange._layers.network import Population
from spikeloom_exchange._layers.signals import Signal, Timer

_ALWAYS = -1e30  # A threshold that stands for -inf.


def waiting(population: Population) -> Population:
    """Return the same neurons, at rest until step 0: what would stir them comes by timers."""
    if population.eager:
        return population
    parameters, drive = dict(population.parameters), population.drive
    bias, potential, decay = population["bias"], population["potential"], population["decay"]
    if population.model == "relu":  # Its potential stays as it is, below the threshold.
        return replace(population, parameters={**parameters, "bias": 0.0}, drive=drive.plus(bias))
    # A threshold below 0 would fire at rest, so potentials are counted from it instead.
    if (shift := np.clip(population["threshold"], _ALWAYS, 0)).any():
        kept = shift * (1 - decay)
        bias, potential = bias - shift * decay, potential - kept
        parameters["threshold"] = np.maximum(population["threshold"], 0)
        parameters["reset"] = population["reset"] - kept
    lingers = 1 - population["synapse_decay"]
    drive = past_the_current(drive, bias, Timer.CLOCK, lingers)
    drive = past_the_current(drive, potential, Timer.START, lingers)
    drive = drive.plus(population["current"] * lingers, Timer.START)
    parameters |= {name: 0.0 for name in ("bias", "potential", "current") if name in parameters}
    return replace(population, parameters=parameters, drive=drive)


def immediate(population: Population) -> Population:
    """Return the same neurons for a step 0 on tick 0, when no timer's spike can have arrived."""
    drive, steady = population.drive.split(Timer.CLOCK)
    drive, first = drive.split(Timer.START)
    bias, lingers = population["bias"], 1 - population["synapse_decay"]
    if lingers.any():
        first = first + steady
        drive = drive.plus(steady, Timer.CLOCK, 1).plus(first * lingers, Timer.START, 1)
    else:
        bias = bias + steady
    changes = {"bias": bias, "potential": population["potential"] + first}
    return replace(population, parameters={**population.parameters, **changes}, drive=drive)


def past_the_current(drive: Signal, values: Floats, timer: Timer, lingers: Floats) -> Signal:
    """Add values to the potential alone: the next step takes back what lingers in the current."""
    return drive.plus(values, timer).plus(-values * lingers, timer, 1)
