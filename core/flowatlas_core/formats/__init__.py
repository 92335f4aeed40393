"""Networks, node attributes and tables from files as people save them, and files for other tools.

A file is unpacked (`upload`), decoded (`text`) and handed to the reader of its format, which
returns a `Draft`. From that, `assemble` makes the canonical network.
"""

from flowatlas_core.formats.header import Vocabulary
from flowatlas_core.formats.options import (
    AttributeFormat,
    AttributeOptions,
    DecimalMark,
    Delimiter,
    Format,
    Limits,
    ReadOptions,
    TableOptions,
)
from flowatlas_core.formats.reading import Reading, read_network
from flowatlas_core.formats.table import Table, read_table

__all__ = [
    "AttributeFormat",
    "AttributeOptions",
    "DecimalMark",
    "Delimiter",
    "Format",
    "Limits",
    "ReadOptions",
    "Reading",
    "Table",
    "TableOptions",
    "Vocabulary",
    "read_network",
    "read_table",
]
