"""The parameters and state of an engine's neurons, of all models."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from spikeloom._kernels import engine as compiled
from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.circuits.models import LIF
from spikeloom.core.circuits.tables import constant, distinct
from spikeloom.core.registry import installed
from spikeloom.core.support.arguments import Floats, Ints
from spikeloom.core.support.memory import require_memory
from spikeloom.kernels._population import Population

_NEVER_FIRING = {**LIF.defaults, "threshold": np.inf}


class OwnedNeurons:
    """Neurons go by their place among the owned ones.

    Each has `lif` parameters in the kernel. For those of another model they do nothing, and its
    population has the real ones.
    """

    def __init__(
        self, circuit: Circuit, owned: Ints | None, kernel: compiled.Engine, wiring: compiled.Wiring
    ) -> None:
        table = circuit.neurons if owned is None else circuit.neurons.take(owned)
        self.count, self._kernel = len(table), kernel
        self._firsts = np.array([first for first, *_ in wiring.parts])
        self._model = table.model
        self.populations: list[Population] = []
        models = table.model.used()
        for number, name in enumerate(model for model in models if model != "lif"):
            members = table.model.rows(name)
            ids = members if owned is None else owned[members]
            model = installed().neuron_models[name]
            self.populations.append(
                Population(model, circuit, members, ids, kernel, wiring, number)
            )
        self._initial = {}
        for name, idle in _NEVER_FIRING.items():
            if "lif" not in models:
                self._initial[name] = constant(idle, self.count, float)
            elif self.populations:
                self._initial[name] = np.where(
                    self._are_lif(slice(None)), table.parameters[name], idle
                )
            else:
                self._initial[name] = table.parameters[name]
        self._potentials = self._initial.pop("potential")
        require_memory(24 * self.count, "The state of a machine")
        self._use(self._initial)

    def reset(self) -> None:
        if self._parameters is not self._initial:
            self._use(self._initial)
        self._kernel.restart(0, self._potentials)
        for population in self.populations:
            population.reset()

    def potentials(self) -> Floats:
        potentials = self._kernel.potentials()
        for population in self.populations:
            if "potential" in population.model.parameters:
                potentials[population.members] = population.values("potential")
        return potentials

    def potential_addresses(self, places: Ints) -> Ints:
        part = np.searchsorted(self._firsts, places, "right") - 1
        addresses = np.array(self._kernel.potentials_at)[part] + 8 * (places - self._firsts[part])
        for population in self.populations:
            if "potential" in population.model.parameters:
                its, which = find(population.members, places)
                addresses[its] = population.addresses("potential", which)
        return addresses  # type: ignore[no-any-return]

    def set(self, places: Ints, changes: Mapping[str, Floats]) -> None:
        for population in self.populations:
            its, which = find(population.members, places)
            if len(which):
                population.set(which, {name: values[its] for name, values in changes.items()})
        its = self._are_lif(places)
        changed = {}
        for name in changes.keys() & LIF.parameters.keys() if its.any() else ():
            now = (
                self._kernel.potentials() if name == "potential" else self._parameters[name].copy()
            )
            now[places[its]] = changes[name][its]
            if name == "potential":
                self._kernel.set_potentials(now)
            else:
                changed[name] = now
        if changed:
            self._use({**self._parameters, **changed})

    def state(self) -> dict[str, Floats]:
        state = {f"lif/{name}": values for name, values in self._parameters.items()}
        state["lif/potential"] = self._kernel.potentials()
        for population in self.populations:
            state |= {f"{population.model.name}/{k}": v for k, v in population.state().items()}
        return state

    def state_owners(self) -> dict[str, Ints]:
        """Return the neuron of each row of each array of the state."""
        members = {each.model.name: each.members for each in self.populations}
        members["lif"] = np.arange(self.count)
        return {key: members[key.rpartition("/")[0]] for key in self.state()}

    def check(self, state: Mapping[str, Floats]) -> None:
        """Raise InputError if a parameter in `state` is out of its range."""
        for model in (LIF, *(population.model for population in self.populations)):
            names = model.parameters.keys() - {"potential"}
            model.checked({name: distinct(state[f"{model.name}/{name}"]) for name in names})

    def restore(self, tick: int, state: Mapping[str, Floats]) -> None:
        parameters = {name: state[f"lif/{name}"] for name in self._initial}
        if any(values is not self._parameters[name] for name, values in parameters.items()):
            self._use(parameters)
        self._kernel.restart(tick, state["lif/potential"])
        for population in self.populations:
            population.set(slice(None), within(state, population.model.name))

    def _are_lif(self, places: Ints | slice) -> NDArray[np.bool_]:
        return np.array([name == "lif" for name in self._model.values], bool)[
            self._model.index[places]
        ]

    def _use(self, parameters: Mapping[str, Floats]) -> None:
        self._kernel.set_parameters(**parameters)
        self._parameters = parameters


def find(ascending: Ints, wanted: Ints) -> tuple[NDArray[np.bool_], Ints]:
    """Return which of `wanted` are in `ascending`, and those ones' places there."""
    places = np.searchsorted(ascending, wanted)
    found = places < len(ascending)
    found[found] = ascending[places[found]] == wanted[found]
    return found, places[found]


def within(state: Mapping[str, Floats], group: str) -> dict[str, Floats]:
    """Return the entries named "group/...", without that prefix."""
    prefix = f"{group}/"
    return {k.removeprefix(prefix): v for k, v in state.items() if k.startswith(prefix)}
