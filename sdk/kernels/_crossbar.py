"""A dense matrix that multiplies spike vectors by visiting their active rows only."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from spikeloom._kernels.crossbar import Matrix, padded_columns
from spikeloom.core.errors import InputError
from spikeloom.core.support.arguments import Floats, numbers, real_numbers
from spikeloom.core.support.memory import require_memory
from spikeloom.core.support.simd import level_number

_SUMS_WITHOUT_ASKING = 2**21  # A larger result waits for a look at the free memory.


class Crossbar:
    """A float64 matrix, with a row for each input and a column for each output.

    `matrix` is copied. It must be finite, and have at least one row and one column. The
    instruction set is chosen here, once. Several threads may multiply at the same time.

    >>> crossbar = Crossbar([[1, 2], [10, 20], [100, 200]])
    >>> crossbar.multiply([True, False, True]).tolist()
    [101.0, 202.0]
    >>> crossbar.matrix[0] += 0.5
    >>> crossbar.multiply([[2.0, 0.0, 0.0], [0.0, 0.5, -1.0]]).tolist()
    [[3.0, 5.0], [-95.0, -190.0]]
    """

    __slots__ = ("_kernel",)

    def __init__(self, matrix: ArrayLike) -> None:
        array = numbers(matrix, "matrix")
        if array.ndim != 2 or array.size == 0:
            raise InputError(
                f"matrix must have shape (inputs, outputs), each at least 1, not {array.shape}."
            )
        rows, columns = array.shape
        require_memory(
            8 * rows * padded_columns(columns) + (array.dtype != np.float64) * 8 * array.size,
            f"A crossbar of {rows:,} x {columns:,}",
        )
        self._kernel = Matrix(rows, columns, level_number())
        self.matrix = array

    @property
    def matrix(self) -> Floats:
        """The weights that `multiply` reads. Change them in place, or assign all of them.

        A change in place costs nothing beyond NumPy's own work, and is not checked: a weight that
        is not finite gives an error once its row is active. The shape is fixed.
        """
        return self._kernel.cells.view()

    @matrix.setter
    def matrix(self, matrix: ArrayLike) -> None:
        cells, array = self._kernel.cells, numbers(matrix, "matrix")
        if array.shape != cells.shape:
            raise InputError(
                f"matrix must keep its shape {cells.shape}, not {array.shape}. "
                "Make a new Crossbar for another shape."
            )
        cells[...] = real_numbers(array, "matrix")

    def multiply(self, vectors: ArrayLike) -> Floats:
        """Return `vectors @ matrix` for one vector, or for a batch with a vector in each row.

        Booleans are spikes, and the fastest input; other numbers are analog values. Rows whose
        input is zero are skipped. The rest are summed from 0.0 in ascending order, so the bits are
        a plain loop's on every processor and in any batch. NumPy's `@` is faster for a batch of
        analog vectors with few zeros. Raises InputError if an input or a sum is not finite.

        >>> Crossbar([[1, 2], [10, 20]]).multiply([[True, True], [False, False]]).tolist()
        [[11.0, 22.0], [0.0, 0.0]]
        """
        try:
            sums = self._kernel.multiply(vectors, _SUMS_WITHOUT_ASKING)
            return self._convert_and_multiply(vectors) if sums is None else sums
        except FloatingPointError:
            pass
        real_numbers(vectors, "vectors")
        real_numbers(self.matrix, "The crossbar's matrix")
        raise InputError("A sum is too large for float64. Scale the matrix or the vectors down.")

    def _convert_and_multiply(self, vectors: ArrayLike) -> Floats:
        array = numbers(vectors, "vectors")
        rows, columns = self._kernel.cells.shape
        if array.ndim not in (1, 2) or array.shape[-1] != rows:
            raise InputError(
                f"vectors must have shape ({rows},) or (batch, {rows}), one value for each row of "
                f"the matrix, not {array.shape}."
            )
        dtype = np.dtype(bool if array.dtype == bool else np.float64)
        ready = array.dtype == dtype and array.flags.c_contiguous and array.flags.aligned
        count = array.size // rows
        require_memory(
            8 * count * columns + (0 if ready else array.size * dtype.itemsize),
            f"Multiplying {count:,} vectors",
            "Pass fewer at a time.",
        )
        array = array.view(dtype) if ready else array.astype(dtype, order="C")
        sums = self._kernel.multiply(array, count * columns)
        assert sums is not None
        return sums

    def __reduce__(self) -> tuple[type[Self], tuple[Floats]]:
        return type(self), (self.matrix,)

    def __repr__(self) -> str:
        rows, columns = self._kernel.cells.shape
        return f"<Crossbar of {rows} inputs x {columns} outputs>"
