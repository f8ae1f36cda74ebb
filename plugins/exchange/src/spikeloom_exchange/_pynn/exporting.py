"""Hands a circuit to PyNN: as a network in this process, or as a script that needs no spikeloom."""

import importlib
import json
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom.arguments import whole_number, whole_numbers
from spikeloom.display import counted
from spikeloom_exchange._pynn import runtime
from spikeloom_exchange._pynn.describing import described


class PyNNNetwork:
    """A circuit on a PyNN backend: the populations `cells` and `sources`, and their `projections`.

    Cell i is the circuit's neuron `neurons[i]`. The others are sources, since nothing feeds them.
    """

    def __init__(self, _network: runtime.Network | None = None) -> None:
        if not isinstance(_network, runtime.Network):
            raise sl.InputError("Make a PyNNNetwork with to_pynn.")
        self._network, self.neurons = _network, _network.neurons
        self.cells, self.sources = _network.cells, _network.sources
        self.projections = _network.projections

    def __repr__(self) -> str:
        cells, projections = len(self.neurons), len(self.projections)
        return f"<PyNNNetwork: {counted(cells, 'cell')}, {counted(projections, 'projection')}>"

    def run(self) -> sl.Spikes:
        """Run all its ticks, and return every neuron's spikes, as `sl.simulate` numbers them."""
        return sl.Spikes(*self._network.run())


def to_pynn(
    circuit: sl.Circuit,
    backend: Any,
    *,
    ticks: int,
    spikes: tuple[Any, Any] | None = None,
    timestep: float = 1.0,
) -> PyNNNetwork:
    """Set up a PyNN backend, such as "nest" or the module `pyNN.nest`, with a run of the circuit.

    `spikes=(at_ticks, of_neurons)` forces neurons to fire. `timestep` is a tick in milliseconds.
    """
    if not isinstance(circuit, sl.Circuit):
        raise sl.InputError(f"Expected a Circuit, not {circuit!r:.60}. Link a program first.")
    description, ticks = described(circuit, timestep), whole_number(ticks, "ticks", 0, 2**53)
    sl.require_memory(64 * ticks, f"A clock of {ticks:,} ticks", "Run fewer.")
    if spikes is not None and not (isinstance(spikes, tuple | list) and len(spikes) == 2):
        raise sl.InputError("spikes must be a pair of arrays: (at_ticks, of_neurons).")
    forced = sl.Spikes.sorted(*(np.empty((2, 0), int) if spikes is None else spikes))
    whole_numbers(forced.neurons, "An input spike's neuron", 0, circuit.neuron_count - 1)
    if isinstance(backend, str):
        try:
            backend = importlib.import_module(f"pyNN.{backend}")
        except ImportError as error:
            raise sl.UnsupportedError(
                f"PyNN's backend {backend!r} cannot be loaded ({error}). Install both, as in: "
                "pip install PyNN nest-simulator"
            ) from None
    if not hasattr(backend, "IF_curr_delta"):
        raise sl.UnsupportedError(
            f"{backend!r:.80} is no PyNN backend with the cell IF_curr_delta. Try 'nest'."
        )
    try:
        return PyNNNetwork(runtime.Network(backend, description, ticks, forced))
    except NotImplementedError as error:
        raise sl.UnsupportedError(str(error)) from None


def save_script(circuit: sl.Circuit, path: Path, *, timestep: float = 1.0) -> None:
    """The whole circuit, names included, is one string of JSON, so none of it can become code."""
    code = resources.files(__package__).joinpath("runtime.py").read_text("utf-8")
    text = json.dumps(described(circuit, timestep), separators=(",", ":"))
    path.write_text(
        code.replace("import os\n", "import json\nimport os\n", 1)
        + f"\n\nCIRCUIT = json.loads({text!r})\n\n"
        + 'if __name__ == "__main__":\n    main(CIRCUIT)\n',
        "utf-8",
    )
