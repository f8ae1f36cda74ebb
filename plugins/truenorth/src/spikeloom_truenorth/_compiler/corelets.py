"""One brick's share of the chip, as cores of its own with named connectors."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from spikeloom.arguments import one_of
from spikeloom.display import counted
from spikeloom_truenorth._arrays import Bools, Ints
from spikeloom_truenorth._chip.description import Chip
from spikeloom_truenorth._compiler.findings import listed
from spikeloom_truenorth._compiler.flattening import NOWHERE, Blocks
from spikeloom_truenorth._compiler.placement import place, seat

HOST = "(host)"


@dataclass(frozen=True, eq=False)
class Corelet:
    """A `chip` that runs by itself, anywhere on the grid, with its connectors.

    `inputs` has the axons that each other corelet feeds, and `outputs` the neurons that feed each
    other, in the order of that one's axons. The name "(host)" stands for the outside.
    """

    name: str
    chip: Chip
    inputs: Mapping[str, Ints]
    outputs: Mapping[str, Ints]
    frame: int
    """The chip ticks to each of the circuit's, for which its delays are set."""

    def __repr__(self) -> str:
        connectors = f"from [{listed(list(self.inputs))}], to [{listed(list(self.outputs))}]"
        return f"<Corelet {self.name!r}: {counted(len(self.chip), 'core')}, {connectors}>"


class Corelets(Mapping[str, Corelet]):
    """The corelets by the names of their bricks. Each is cut out of the whole when asked for."""

    def __init__(self, blocks: Blocks, names: list[str], frame: int) -> None:
        self._blocks, self._names, self._frame = blocks, [*names, HOST], frame
        self._numbers = {names[number]: number for number in np.unique(blocks.corelet).tolist()}

    def __iter__(self) -> Iterator[str]:
        return iter(self._numbers)

    def __len__(self) -> int:
        return len(self._numbers)

    def __repr__(self) -> str:
        return f"<Corelets: {listed(list(self))}>"

    def __getitem__(self, name: str) -> Corelet:
        one_of(name, "corelet", self._numbers)
        whole, own, host = self._blocks, self._numbers[name], len(self._names) - 1
        of_axon = np.repeat(whole.corelet, whole.axon_counts)
        of_neuron = np.repeat(whole.corelet, whole.neuron_counts)
        sends, feeder = whole.target >= 0, np.full(len(of_axon), host)
        feeder[whole.target[sends]] = of_neuron[sends]
        fed = np.where(whole.cells["output"] >= 0, host, own)
        fed[sends] = of_axon[whole.target[sends]]

        axons, neurons = of_axon == own, of_neuron == own
        part = _part(whole, whole.corelet == own, axons, neurons)
        leaving = np.flatnonzero(fed[neurons] != own)
        keys = part.cells["output"][leaving], whole.target[neurons][leaving]
        leaving = leaving[np.lexsort(keys)]
        part.cells["output"][leaving] = np.arange(len(leaving))
        seats, entering = seat(part), feeder[axons] != own
        inputs = self._by_name(seats.axons[entering], feeder[axons][entering])
        outputs = self._by_name(seats.neurons[leaving], fed[neurons][leaving])
        return Corelet(name, place(part, seats), inputs, outputs, self._frame)

    def _by_name(self, pins: Ints, corelets: Ints) -> dict[str, Ints]:
        return {self._names[each]: pins[corelets == each] for each in np.unique(corelets)}


def _part(whole: Blocks, blocks: Bools, axons: Bools, neurons: Bools) -> Blocks:
    axon_number = np.append(np.where(axons, np.cumsum(axons) - 1, NOWHERE), NOWHERE)
    synapses = neurons[whole.synapse_neuron]
    return Blocks(
        corelet=whole.corelet[blocks],
        axon_counts=whole.axon_counts[blocks],
        neuron_counts=whole.neuron_counts[blocks],
        order=whole.order[blocks],
        axon_types=whole.axon_types[axons],
        cells=whole.cells[neurons],
        target=axon_number[whole.target[neurons]],
        roles=whole.roles[neurons],
        serves=whole.serves[neurons],
        synapse_axon=axon_number[whole.synapse_axon[synapses]],
        synapse_neuron=(np.cumsum(neurons) - 1)[whole.synapse_neuron[synapses]],
    )
