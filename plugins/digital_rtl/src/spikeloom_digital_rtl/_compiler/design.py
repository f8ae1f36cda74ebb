"""A circuit as the parameters of a chip and the first contents of its memories."""

from functools import cached_property

import numpy as np

import spikeloom as sl
from spikeloom_digital_rtl._arrays import Array, Ints, starts
from spikeloom_digital_rtl._compiler import settings, words
from spikeloom_digital_rtl._compiler.encoding import encode, require_fit, weight_bounds
from spikeloom_digital_rtl._compiler.placement import Placement, Plan, plan_of
from spikeloom_digital_rtl._compiler.scaling import fractions, in_steps
from spikeloom_digital_rtl._compiler.settings import MODELS, RULE, Change
from spikeloom_digital_rtl._hardware import Hardware

# Small circuits then share a chip, which a simulator has to build only once.
_LEAST_DELAYS, _LEAST_ROUTE_BITS = 16, 9


class Design:
    """Raises UnsupportedError for a circuit that does not fit.

    The `plan` and each neuron's `fraction` bits are chosen here, unless a snapshot supplies them.
    """

    def __init__(
        self,
        circuit: sl.Circuit,
        hardware: Hardware,
        seed: int = 0,
        plan: Plan | None = None,
        fraction: Ints | None = None,
    ) -> None:
        _require_known(circuit)
        self.circuit, self.hardware, self.seed = circuit, hardware, seed
        rules, self.rules = settings.rules_of(circuit)
        self.placed = placed = Placement(circuit, rules, plan or plan_of(circuit, rules, hardware))
        self.settings = settings.settings_of(circuit)
        self.changes = settings.foreseen(circuit, self.settings)
        self.fraction = fractions(circuit, self.changes, hardware) if fraction is None else fraction
        self.weights = np.append(self._weights(rules), np.ones(placed.relays, np.int64))

        longest = max(int(placed.routes.delay.max(initial=1)), min(_LEAST_DELAYS, hardware.delays))
        self.delay_bits = (longest - 1).bit_length()
        self.route_bits = max(len(placed.routes.source).bit_length(), _LEAST_ROUTE_BITS)
        self._first_route = starts(placed.routes.source, placed.neurons)

        self.configuration = np.zeros(placed.neurons, words.configuration_layout(16).dtype)
        relays = np.arange(circuit.neuron_count, placed.somas)
        repeating = settings.neutral(len(relays), threshold=0.0, decay=1.0)
        for neurons, rows in (self.configure(self.changes[0]), self._encoded(relays, repeating)):
            self.configuration[neurons] = rows
        for change in self.changes[1:]:
            self.configure(change)

    @property
    def parameters(self) -> dict[str, int]:
        """Those of the module loom_chip."""
        return {
            "BITS": self.hardware.bits,
            "CORES": self.placed.cores,
            "NEURON_BITS": self.hardware.neurons.bit_length() - 1,
            "AXON_BITS": self.hardware.axons.bit_length() - 1,
            "DELAY_BITS": self.delay_bits,
            "ROUTE_BITS": self.route_bits,
        }

    @cached_property
    def status(self) -> Array:
        status = np.zeros(self.placed.neurons, words.status_layout(self.hardware.bits).dtype)
        status["generator"] = self._seeds(0, len(status))
        for name in ("potential", "bias"):
            status[name][: len(self.fraction)] = in_steps(self.settings[name], self.fraction)
        return status

    @cached_property
    def registers(self) -> Array:
        placed = self.placed
        registers = np.zeros(placed.cores, words.WRITTEN_REGISTERS.dtype)
        registers["generator"] = self._seeds(1, placed.cores)
        counted = placed.core, placed.core[placed.somas :], placed.axon_core
        for name, cores in zip(("neurons", "dendrites", "axons"), counted, strict=True):
            registers[name] = np.bincount(cores, minlength=placed.cores)
        return registers

    @cached_property
    def memory_bits(self) -> dict[str, int]:
        """The size of each of the chip's kinds of memory, without the two tables of a core."""
        hardware, sizes, cores = self.hardware, self.parameters, self.placed.cores
        neurons, axons, bits = cores * hardware.neurons, cores * hardware.axons, hardware.bits
        message = sizes["NEURON_BITS"] + 2 * self.route_bits + bits + 16
        return {
            "weights": neurons * hardware.axons * (bits + 1),
            "status": neurons * words.status_layout(bits).bits,
            "configuration": neurons * words.configuration_layout(bits, self.route_bits).bits,
            "axons": axons * (2**self.delay_bits + 16 + sizes["AXON_BITS"]),
            "mailboxes": neurons * (bits + 17 + message),
            "routes": 2**self.route_bits * words.ROUTE.bits,
        }

    def configure(self, change: Change) -> tuple[Ints, Array]:
        """Return the chip's neurons that these settings concern, and their configurations."""
        placed, (somas, own) = self.placed, change
        row = np.full(placed.somas, -1)
        row[somas] = np.arange(len(somas))
        rows = row[placed.owner[placed.somas :]]
        dendrites = placed.somas + np.flatnonzero(rows >= 0)
        summing = settings.neutral(len(dendrites), decay=1.0)
        summing |= {name: own[name][rows[rows >= 0]] for name in ("learning", "reward")}
        both = {name: np.append(own[name], summing[name]) for name in own}
        return self._encoded(np.append(somas, dendrites), both)

    def describe(self, neuron: int) -> str:
        """Name the circuit's neuron to which one of the chip's belongs."""
        return self.circuit.describe(int(self.placed.owner[neuron]))

    def _encoded(self, neurons: Ints, given: settings.Settings) -> tuple[Ints, Array]:
        placed = self.placed
        rule = {name: values[placed.rule[neurons]] for name, values in self.rules.items()}
        fraction = np.pad(self.fraction, (0, placed.relays))[placed.owner[neurons]]
        rows = encode(given, rule, fraction, self.hardware, lambda i: self.describe(neurons[i]))
        rows["first_route"] = self._first_route[neurons]
        rows["route_count"] = self._first_route[neurons + 1] - rows["first_route"]
        return neurons, rows

    def _weights(self, rules: Ints) -> Ints:
        circuit, hardware = self.circuit, self.hardware
        post, weights = circuit.synapses.post, circuit.synapses.weight
        fraction = self.fraction[post]
        require_fit("weight", weights, fraction, hardware, lambda i: circuit.describe(post[i]))
        steps, learning = in_steps(weights, fraction), np.flatnonzero(rules >= 0)
        rule = {name: values[rules[learning]] for name, values in self.rules.items()}
        if (
            outside := (weights[learning] < rule["low"]) | (weights[learning] > rule["high"])
        ).any():
            raise sl.UnsupportedError(
                f"A weight into {circuit.describe(post[learning[outside][0]])} begins outside its "
                "rule's low and high. Widen them, or change the weight."
            )
        low, high = weight_bounds(rule, fraction[learning], hardware)
        steps[learning] = np.clip(np.clip(steps[learning], low, high), None, hardware.limit - 1)
        worst = np.bincount(post, np.where(rules >= 0, hardware.limit, abs(steps)))
        if worst.max(initial=0) > hardware.most_input:
            raise sl.UnsupportedError(
                f"The weights into {circuit.describe(int(np.argmax(worst)))} could add up to more "
                f"than its accumulator of {hardware.bits + 16} bits takes. Give it fewer inputs."
            )
        return steps.astype(np.int64)

    def _seeds(self, stream: int, count: int) -> Array:
        sequence = np.random.SeedSequence(self.seed, spawn_key=(stream,))
        return np.maximum(sequence.generate_state(count), 1)


def _require_known(circuit: sl.Circuit) -> None:
    models, rules = circuit.neurons.model, circuit.synapses.rule
    for model in models.used():
        if model not in MODELS:
            raise sl.UnsupportedError(
                f"The core cannot run the model {model!r} of "
                f"{circuit.describe(int(models.rows(model)[0]))}. Use one of {', '.join(MODELS)}."
            )
    for rule in rules.used():
        if rule and rule.name != RULE:
            neuron = circuit.describe(int(circuit.synapses.post[rules.rows(rule)[0]]))
            raise sl.UnsupportedError(
                f"The core learns only by {RULE}, but a synapse into {neuron} has {rule.name!r}. "
                "Train on reference, and run machine.learned_circuit().frozen() here."
            )
