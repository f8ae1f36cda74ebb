"""What the plugin supplies."""

import spikeloom as sl
from spikeloom_cluster._target.target import Mpi


@sl.hookimpl
def spikeloom_targets() -> list[type[sl.Target]]:
    return [Mpi]
