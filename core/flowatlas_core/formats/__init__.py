"""Networks, node attributes and tables from files as people save them, and files for other tools.

A file is unpacked (`upload`), decoded (`text`) and handed to one of the `readers`, which
returns a `Draft`. From that, `assemble` makes the canonical network.
"""

from flowatlas_core.formats.attributes.reading import AttributeReading, read_attributes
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
from flowatlas_core.formats.reading import Reading, read_network, warm_up
from flowatlas_core.formats.tables.header import Vocabulary
from flowatlas_core.formats.tables.reading import read_table
from flowatlas_core.formats.tables.table import Table
from flowatlas_core.formats.writers import beside, write_graphml, write_pajek

__all__ = [
    "AttributeFormat",
    "AttributeOptions",
    "AttributeReading",
    "DecimalMark",
    "Delimiter",
    "Format",
    "Limits",
    "ReadOptions",
    "Reading",
    "Table",
    "TableOptions",
    "Vocabulary",
    "beside",
    "read_attributes",
    "read_network",
    "read_table",
    "warm_up",
    "write_graphml",
    "write_pajek",
]
