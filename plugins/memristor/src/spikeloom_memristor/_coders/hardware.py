"""What the estimators ask of the hardware that does their coding."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from spikeloom.kernels import Crossbar
from spikeloom_memristor._arrays import MemristorArray
from spikeloom_memristor._arrays.quantities import Floats, Ints


class Hardware(ABC):
    """An array and its neurons. Samples are checked, and `keys` number their random draws."""

    array: MemristorArray
    decoder: Crossbar
    """Turns codes back into samples."""
    duration: float
    """The seconds that one input takes."""
    gain = 1.0
    """See Rule.gain."""

    @abstractmethod
    def rewrite(self, columns: Ints, atoms: Floats) -> None:
        """Program each of `columns` with a row of `atoms`."""

    @abstractmethod
    def each_code(self, samples: Floats, keys: Ints) -> Iterator[Floats]:
        """Yield the samples' codes, each from the array as it is when the code is asked for."""

    @abstractmethod
    def power(self, samples: Floats, keys: Ints) -> Floats:
        """Return the crossbar's mean watts for each sample."""

    def codes(self, samples: Floats, keys: Ints) -> Floats:
        return np.array(list(self.each_code(samples, keys)))
