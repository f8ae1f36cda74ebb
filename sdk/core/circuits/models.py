"""Neuron models and learning rules: their parameters, and a tick of them in NumPy."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spikeloom.core.errors import InputError, UnknownNameError, unknown_name
from spikeloom.core.registry import installed
from spikeloom.core.support.arguments import Floats, real_numbers, whole_numbers


@dataclass(frozen=True)
class Parameter:
    """A real parameter's default and range. It must be finite unless `infinite`."""

    default: float
    low: float = -math.inf
    high: float = math.inf
    infinite: bool = False
    whole: bool = False

    def checked(self, value: ArrayLike, what: str) -> Floats:
        values = real_numbers(value, what, self.low, self.high, infinite=self.infinite)
        if self.whole:
            whole_numbers(values, what, -(2**53), 2**53)
        return values


@dataclass(frozen=True)
class _Parameterised:
    name: str
    parameters: Mapping[str, Parameter]
    _taken: ClassVar[tuple[str, ...]]
    """The keywords of the call that takes its parameters."""

    def __post_init__(self) -> None:
        for name, parameter in self.parameters.items():
            what = f"The parameter {name!r} of {self.name}"
            if not isinstance(parameter, Parameter):
                raise InputError(f"{what} must be a Parameter(default), not {parameter!r:.40}.")
            if name in self._taken:
                raise InputError(f"{what} has the name of a keyword of Circuit. Rename it.")

    @property
    def defaults(self) -> dict[str, float]:
        return {name: parameter.default for name, parameter in self.parameters.items()}

    def checked(
        self, values: Mapping[str, ArrayLike], more: Mapping[str, Parameter] | None = None
    ) -> dict[str, Floats]:
        """Return `values` as arrays, refusing numbers out of range and unknown names.

        `more` are parameters that may be given besides its own.
        """
        known = {**more, **self.parameters} if more else self.parameters
        for name in values:
            if name not in known:
                raise self._lacks(name)
        return {k: known[k].checked(v, f"The {self.name} {k}") for k, v in values.items()}

    def _lacks(self, name: str) -> UnknownNameError:
        return unknown_name(f"{self.name} parameter", name, self.parameters)


class NeuronTick(NamedTuple):
    """What a model's `step` is told. Each array has a value for each of the model's neurons."""

    tick: int
    arriving: Floats
    """The sum of the weights and currents that arrive now."""
    forced: NDArray[np.bool_]
    """These fire whatever the step returns, so it should reset them."""
    uniform: Callable[[int], Floats]
    """`uniform(k)` is each neuron's k-th random number of this tick, above 0 and at most 1."""


@dataclass(frozen=True)
class NeuronModel(_Parameterised):
    """A kind of neuron that circuits can hold. Each target says which kinds it runs.

    `step(neurons, tick)` runs a tick of all of them and returns which fire, as booleans. `neurons`
    has an array for each parameter, and what the step changes there is the state.
    """

    step: Callable[[dict[str, Floats], NeuronTick], ArrayLike] | None = None
    learns: Mapping[str, str] = field(default_factory=dict)
    """The parameters that it learns, each with the parameter that is its rate of learning."""
    _taken = ("model", "count", "brick", "names", "positions")

    def _lacks(self, name: str) -> UnknownNameError:
        error = super()._lacks(name)
        models = installed().neuron_models.values()
        others = [repr(model.name) for model in models if name in model.parameters]
        return (
            UnknownNameError(f"{error} Models that have it: {', '.join(others)}.")
            if others
            else error
        )


class SynapseTick(NamedTuple):
    """What a rule's `step` is told. Each array has a value for each synapse."""

    tick: int
    arrived: NDArray[np.bool_]
    """A spike has crossed the synapse on this tick."""
    fired: NDArray[np.bool_]
    """Its target has fired on this tick."""


@dataclass(frozen=True)
class LearningRule(_Parameterised):
    """A way for weights to change that circuits can hold. Each target says which it runs.

    `step(synapses, tick, **parameters)` runs at the end of a tick. It changes the arrays in
    `synapses`: "weight", and one for each name in `state`, which gives its first value.
    """

    step: Callable[..., None] | None = None
    state: Mapping[str, float] = field(default_factory=dict)
    _taken = ("pre", "post", "weight", "delay", "rule")


MODULATION = {"learning": Parameter(1.0, 0.0, 1.0, whole=True), "reward": Parameter(1.0)}
"""What can be set on a neuron of any model. Their product scales what it learns."""

LIF = NeuronModel(
    "lif",
    {
        "threshold": Parameter(1.0, infinite=True),
        "decay": Parameter(0.0, 0.0, 1.0),
        "bias": Parameter(0.0),
        "reset": Parameter(0.0),
        "potential": Parameter(0.0),
        "p": Parameter(1.0, 0.0, 1.0),
    },
)
