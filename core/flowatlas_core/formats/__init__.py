"""Networks, node attributes and tables from files as people save them, and files for other tools.

A file is unpacked (`upload`), decoded (`text`) and handed to one of the `readers`, which
returns a `Draft`. From that, `assemble` makes the canonical network.
"""

from flowatlas_core.formats.attributes.reading import read_attributes
from flowatlas_core.formats.options import AttributeOptions, Limits, ReadOptions, TableOptions
from flowatlas_core.formats.reading import read_network, warm_up
from flowatlas_core.formats.tables.header import Vocabulary
from flowatlas_core.formats.tables.reading import read_table
from flowatlas_core.formats.tables.table import Table
from flowatlas_core.formats.writers import beside, write_graphml, write_pajek

__all__ = [
    "AttributeOptions",
    "Limits",
    "ReadOptions",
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
