"""The target, which is the core's tick engine with a cost model and an export."""

import io
import math
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import spikeloom as sl
from spikeloom import kernels
from spikeloom.files import write_spikes

# A simulator has no energy of its own worth giving, so a chip stands in. These two figures are a
# line through TrueNorth's measured power at 0.8 V (Akopyan et al., IEEE TCAD 2015), at 1 ms a tick.
_JOULES_PER_CORE_TICK = 15.7e-9
_JOULES_PER_EVENT = 2.3e-12
_NEURONS_PER_CORE = 256
_ENERGY_SOURCE = "TrueNorth's 15.7 nJ a tick for each 256 neurons, and 2.3 pJ a synaptic event"


class Reference(sl.Target):
    """Runs circuits on the CPU in float64, event by event. It has no options."""

    name = "reference"
    features = frozenset(
        {"batches", "currents", "export", "learning", "potentials", "set", "snapshots"}
    )

    def check(self, circuit: sl.Circuit) -> sl.Fit:
        reasons = kernels.Engine.refusals(circuit)
        return sl.Fit("unsupported" if reasons else "exact", reasons)

    def load(self, circuit: sl.Circuit, *, seed: int, threads: int) -> sl.Backend:
        return _Simulator(circuit, seed=seed, threads=threads)

    def details(self) -> str:
        return f"{kernels.simd_level()} in use, of {', '.join(kernels.simd_levels())}"


class _Simulator(kernels.Engine):
    def cost(self, counted: sl.Cost, counts: Mapping[str, int]) -> sl.Cost:
        core_ticks = math.ceil(counted.neurons / _NEURONS_PER_CORE) * counted.ticks
        energy = _JOULES_PER_CORE_TICK * core_ticks + _JOULES_PER_EVENT * counted.synaptic_events
        return replace(counted, energy=energy, estimated={"energy": _ENERGY_SOURCE})

    def export(self, job: sl.Job | None) -> dict[str, str | bytes]:
        """The circuit and, for a run, its input and the spikes that any exact target must give."""
        with tempfile.TemporaryDirectory() as folder:
            sl.save(self.circuit(), path := Path(folder, "circuit.loom"))
            files: dict[str, str | bytes] = {path.name: path.read_bytes()}
        if job is not None:
            files["input.csv"] = _as_csv(job.spikes)
            files["spikes.csv"] = _as_csv(self.twin().advance(job))
        return files


def _as_csv(spikes: sl.Spikes) -> str:
    write_spikes(text := io.StringIO(), *spikes)
    return text.getvalue()
