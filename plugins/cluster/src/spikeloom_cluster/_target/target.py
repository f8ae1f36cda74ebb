"""The target itself, which needs MPI only once it is used."""

import spikeloom as sl
from spikeloom import kernels
from spikeloom_cluster import _mpi


class Mpi(sl.Target):
    """Gives the spikes of `reference` on all the ranks that mpiexec started. It has no options."""

    name = "mpi"
    features = frozenset({"currents", "learning", "potentials", "set", "snapshots"})

    @property
    def leads(self) -> bool:
        if _mpi.is_alone():
            return True
        if _mpi.size() > 1:
            _mpi.load()  # From here on, this rank cannot fail without the others hearing of it.
        return _mpi.rank() == 0

    def check(self, circuit: sl.Circuit) -> sl.Fit:
        try:
            if not _mpi.is_alone():
                _mpi.load()
        except sl.UnsupportedError as error:
            return sl.Fit("unsupported", str(error))
        reasons = kernels.Engine.refusals(circuit)
        return sl.Fit("unsupported" if reasons else "exact", reasons)

    def load(self, circuit: sl.Circuit, *, seed: int, threads: int) -> sl.Backend:
        from spikeloom_cluster._target.backend import Ranks

        return Ranks(circuit, seed=seed, threads=threads)
