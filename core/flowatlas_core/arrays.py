"""The array types of the core.

Kernels compile once for each type, layout and read-only flag, so arrays are brought to these
types before they reach one.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

Indices = NDArray[np.int32]
Counts = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Unsigned = NDArray[np.uint32]
"""Indices for a hot loop, as Numba leaves out the test for a negative one."""
Rows = tuple[Indices, Indices]


def as_indices(values: ArrayLike) -> Indices:
    """Return contiguous, writable 32-bit indices, copying only if needed."""
    return np.require(values, np.int32, ["C", "W"])


def as_floats(values: ArrayLike) -> Floats:
    """Return contiguous, writable doubles, copying only if needed."""
    return np.require(values, np.float64, ["C", "W"])


def rows_of(matrix: csr_array) -> Rows:
    """Return where each row starts, and the columns."""
    return as_indices(matrix.indptr), as_indices(matrix.indices)


def sum_by(groups: ArrayLike, values: ArrayLike, count: int) -> Floats:
    """Return the sum of the values in each of `count` groups."""
    return as_floats(np.bincount(np.asarray(groups), np.asarray(values), count))


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    """Divide element by element, giving 0 where the denominator is 0."""
    top, bottom = np.broadcast_arrays(as_floats(numerator), as_floats(denominator))
    return as_floats(np.divide(top, bottom, out=np.zeros(top.shape), where=bottom != 0))
