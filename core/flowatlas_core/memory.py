"""For kernels that read large arrays in random order, and would mostly wait for memory."""

import mmap
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from flowatlas_core.arrays import Floats
from flowatlas_core.compiled import kernel

# An array of this size stays in a core's own cache.
CACHED_BYTES = 2**18

_LINE = 64
_HUGE_PAGE = 2**21
_USE_HUGE_PAGES = getattr(mmap, "MADV_HUGEPAGE", mmap.MADV_NORMAL)  # only Linux has them
_advise = numba.types.ExternalFunction("madvise", numba.intc(numba.intp, numba.intp, numba.intc))


@kernel
def line_table(rows: int) -> Floats:
    """Return a table of zeros in which each row of eight fills one cache line."""
    flat = np.empty(8 * (rows + 1))
    address = np.int64(flat.ctypes.data)
    if flat.nbytes > 2 * _HUGE_PAGE:
        _advise(address + -address % _HUGE_PAGE, flat.nbytes - _HUGE_PAGE, _USE_HUGE_PAGES)
    first = -address % _LINE // 8
    flat[:] = 0.0
    return flat[first : first + 8 * rows].reshape((rows, 8))


@intrinsic  # type: ignore[untyped-decorator]
def _prefetch(_context: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        view = context.make_array(array)(context, builder, arguments[0])
        offset = context.cast(builder, arguments[1], row, numba.intp)
        offset = builder.mul(offset, builder.extract_value(view.strides, 0))
        address = cgutils.pointer_add(builder, view.data, offset, cgutils.voidptr_t)
        options = [cgutils.int32_t(value) for value in (0, 3, 1)]  # to read, to keep, as data
        kind = ir.FunctionType(ir.VoidType(), [each.type for each in (address, *options)])
        fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(fetch, [address, *options])
        return context.get_dummy_value()

    return numba.void(array, row), generate


# Starts to load a row of an array into the cache. A row beyond the end is harmless.
prefetch: Callable[[Any, int], None] = _prefetch
