from typing import Any

import numpy as np
from numpy.typing import NDArray

class Cores:
    def __init__(
        self, cores: int, seed: int, inclusive: bool, arrays: dict[str, NDArray[Any]]
    ) -> None: ...
    def run(
        self,
        threads: int,
        end: int,
        packets: NDArray[np.int64],
        first_packet: int,
        writes: NDArray[np.int64],
        first_write: int,
        spikes: NDArray[np.int64],
        enough: int,
    ) -> int: ...
