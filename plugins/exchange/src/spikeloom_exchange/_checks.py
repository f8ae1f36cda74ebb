"""Checks of what users and their files give."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom.arguments import whole_numbers

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Shape: TypeAlias = tuple[int, ...]

MAX_VALUES = 2**24
"""In one node or tensor."""
LARGEST_WHOLE = 2**53
# What the formats' libraries, and our own look-ups, raise on fields of the wrong kind.
_MALFORMED = (ArithmeticError, AttributeError, LookupError, RuntimeError, TypeError, ValueError)


def checked_shape(sides: Sequence[int] | Ints) -> Shape:
    shape = tuple(whole_numbers(sides, "Each side of a shape", 1, LARGEST_WHOLE).ravel().tolist())
    if math.prod(shape) > MAX_VALUES or len(shape) > 16:
        raise sl.CapacityError(
            f"The shape {shape!r:.80} is past the limit of {MAX_VALUES:,} values in a layer. "
            "Check the file, or split the layer."
        )
    return shape


def refuse_learning(circuit: sl.Circuit, format_name: str) -> None:
    """Refuse a circuit whose weights or parameters change as it runs."""
    if len(rows := circuit.synapses.learning()):
        post = circuit.describe(int(circuit.synapses.post[rows[0]]))
        fault = f"a synapse into {post} has a learning rule"
    elif circuit.policies:
        fault = "the circuit has policies"
    else:
        return
    raise sl.UnsupportedError(
        f"{format_name} gets only fixed networks, but {fault}. Export circuit.frozen()."
    )


def refuse_neurons(circuit: sl.Circuit, wrong: NDArray[np.bool_], fault: str, remedy: str) -> None:
    """Name the first `wrong` neuron. `fault` completes the sentence that begins with it."""
    if wrong.any():
        neuron = circuit.describe(int(np.argmax(wrong)))
        raise sl.UnsupportedError(f"N{neuron[1:]} {fault}. {remedy}")


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Put a file or a part of it before any message, and take a stray error for damage."""
    try:
        yield
    except sl.SpikeloomError as error:
        raise type(error)(f"{place}: {error}") from None
    except _MALFORMED as error:
        detail = f"{error} is missing" if type(error) is KeyError else " ".join(str(error).split())
        raise sl.FileError(f"{place}: It is malformed ({detail:.200}). Export it again.") from error


@contextmanager
def reading(path: object) -> Iterator[None]:
    """As `blaming`, for a whole file: a wrong value in it is the file's fault."""
    try:
        with blaming(path):
            yield
    except sl.InputError as error:
        raise sl.FileError(str(error)) from None
