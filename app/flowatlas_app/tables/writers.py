"""Tables as CSV, TSV and Parquet, a batch at a time."""

import io
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pydantic_core import to_json

from flowatlas_core.formats.lines import lines
from flowatlas_worker.store.tables import TableView

_FORMULA = r"^[\t\r]|^\s*[=+\-@]"
_NUMBER = r"^[+\-]?(\d+\.?\d*|\.\d+)([eE][+\-]?\d+)?$"


def write_delimited(table: TableView, delimiter: str, *, verbatim: bool) -> Iterator[bytes]:
    """Write a header and the rows, with quotes only where they are needed.

    Unless `verbatim`, text that a spreadsheet would run as a formula gets an apostrophe before it.
    """
    for number, batch in enumerate(table.batches()):
        if number == 0:
            header = [pa.array([name]) for name in batch.column_names]
            yield _lines(header, delimiter, verbatim)
        yield _lines([column.combine_chunks() for column in batch.columns], delimiter, verbatim)


def write_parquet(table: TableView) -> Iterator[bytes]:
    sink = io.BytesIO()
    with pq.ParquetWriter(sink, table.read(0, 0).schema) as writer:
        for batch in table.batches():
            writer.write_table(batch)
            # The writer counts positions itself, so the sink can be emptied as it goes.
            yield sink.getvalue()
            sink.seek(0)
            sink.truncate()
    yield sink.getvalue()


def _lines(columns: list[pa.Array], delimiter: str, verbatim: bool) -> bytes:
    cells = [_cells(column, delimiter, verbatim).fill_null("") for column in columns]
    return lines(*cells, separator=delimiter)


def _cells(values: pa.Array, delimiter: str, verbatim: bool) -> pa.Array:
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    if pa.types.is_floating(values.type):
        return pc.if_else(pc.is_finite(values), values, None).cast(pa.string())
    if pa.types.is_timestamp(values.type):
        return pc.replace_substring_regex(values.cast(pa.string()), r" (.*?)(\.0+)?(Z?)$", r"T\1\3")
    if pa.types.is_primitive(values.type):
        return values.cast(pa.string())
    if pa.types.is_nested(values.type):
        documents = [to_json(value, inf_nan_mode="null") for value in values.to_pylist()]
        values = pc.if_else(values.is_valid(), pa.array(documents, pa.string()), None)
    text = values.cast(pa.string())
    if not verbatim:
        formula = pc.and_not(_matches(text, _FORMULA), _matches(text, _NUMBER))
        text = pc.if_else(formula, pc.binary_join_element_wise("'", text, ""), text)
    # A semicolon too, as spreadsheets in many countries split there.
    unsafe = _matches(text, f'["\\r\\n;{delimiter}]|^$')
    enclosed = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
    return pc.if_else(unsafe, enclosed, text)


def _matches(text: pa.Array, pattern: str) -> pa.Array:
    return pc.match_substring_regex(text, pattern)
