"""What it takes to call steps written in NumPy in the middle of a tick."""

import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from types import FrameType

import numpy as np

from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.errors import InputError
from spikeloom.core.registry import installed
from spikeloom.core.support.arguments import Floats


def any_foreign(circuit: Circuit) -> bool:
    models, rules = circuit.neurons.model.used(), filter(None, circuit.synapses.rule.used())
    return any(installed().neuron_models[model].step for model in models) or any(
        installed().learning_rules[rule.name].step for rule in rules
    )


def take_back(given: Mapping[str, Floats], own: Mapping[str, Floats], step: str) -> None:
    """Copy into the `own` arrays those that a step has replaced, rather than changed in place."""
    if given.keys() != own.keys():
        raise InputError(
            f"The step of {step} added or removed {sorted(given.keys() ^ own.keys())}. "
            "Declare all that it keeps, and keep all that it declares."
        )
    # Copies first, since one new value may be another's old array.
    replaced = {name: np.array(values) for name, values in given.items() if values is not own[name]}
    for name, values in replaced.items():
        if values.shape not in ((), (1,), own[name].shape) or values.dtype.kind not in "biuf":
            raise InputError(
                f"The step of {step} must leave {len(own[name])} real numbers in {name!r}, "
                f"not {values.dtype} of shape {values.shape}."
            )
        own[name][:] = values


@contextmanager
def interrupts_held() -> Iterator[Callable[[], None]]:
    """Hold Ctrl-C back until the function that this gives is called, between two ticks.

    A second Ctrl-C is let through at once, in case a step never returns.
    """
    handler, held = signal.getsignal(signal.SIGINT), list[FrameType | None]()
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield lambda: None
        return

    def release() -> None:
        if held:
            handler(signal.SIGINT, held.pop())

    def hold(_: int, frame: FrameType | None) -> None:
        release()
        held.append(frame)

    signal.signal(signal.SIGINT, hold)
    try:
        yield release
    finally:
        signal.signal(signal.SIGINT, handler)
    release()
