"""Columns as lines of text, in pieces that can be streamed."""

from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from flowatlas_core.formats.strings import text_of

_ROWS_PER_PIECE = 2**14


def pieces(count: int) -> Iterator[slice]:
    return (slice(start, start + _ROWS_PER_PIECE) for start in range(0, count, _ROWS_PER_PIECE))


def side_by_side(*columns: str | ArrayLike | pa.Array, separator: str = " ") -> pa.StringArray:
    """Join the cells of each row. A plain string stands in every row."""
    cells = (
        column if isinstance(column, str) else pa.array(column).cast(pa.string())
        for column in columns
    )
    return pc.binary_join_element_wise(*cells, separator)


def lines(*columns: str | ArrayLike | pa.Array, separator: str = " ") -> bytes:
    """Return the rows of `side_by_side`, each with a line break."""
    return text_of(side_by_side(side_by_side(*columns, separator=separator), "\n", separator=""))
