"""What a user may say about a file, and the limits that every file is held to."""

from dataclasses import dataclass
from typing import Literal

from flowatlas_core.errors import LimitError

Format = Literal[
    "link_table",
    "matrix",
    "adjacency_list",
    "pajek",
    "gml",
    "graphml",
    "gexf",
    "node_link",
    "matrix_market",
    "metis",
    "sif",
]
AttributeFormat = Literal["table", "clu", "tree"]
Delimiter = Literal["tab", "semicolon", "comma", "pipe", "space"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """How a table is written. What is None is told from the content."""

    header: bool | None = None
    encoding: str | None = None
    delimiter: Delimiter | None = None
    decimal: DecimalMark | None = None
    comments: bool | None = None
    """Whether a line like `#word` is a comment. One like `# word` always is."""
    sheet: str | None = None
    """A workbook's sheet, by name or by number from 1."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions(TableOptions):
    """How to read a network. Columns go by name, or by number from 1."""

    format: Format | None = None
    directed: bool | None = None
    weighted: bool | None = None
    bipartite: bool | None = None
    largest_component: bool = False
    self_links: bool = True
    source: str | None = None
    target: str | None = None
    weight: str | None = None


@dataclass(frozen=True, kw_only=True)
class AttributeOptions(TableOptions):
    """How to read node attributes."""

    format: AttributeFormat | None = None
    name: str | None = None
    """The name of the attribute, where the file holds one."""
    node: str | None = None
    """The column of node ids, by name or by number from 1."""


_LIMITED = {
    "unpacked_bytes": "bytes when unpacked",
    "nodes": "nodes",
    "links": "links or rows",
    "line_bytes": "bytes in one line or value",
    "nesting": "levels of nesting",
}


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The most that a file may hold. Each is the setting `FLOWATLAS_MAX_<NAME>`."""

    unpacked_bytes: int = 4 * 2**30
    nodes: int = 20_000_000
    links: int = 100_000_000
    line_bytes: int = 16 * 2**20
    nesting: int = 100

    def check(self, name: str, amount: int, line: int | None = None) -> None:
        """Refuse an amount that is past the limit of this name."""
        most = getattr(self, name)
        if amount > most:
            raise LimitError(
                f"The file has more than {most:,} {_LIMITED[name]}, which is the limit. "
                f"The setting FLOWATLAS_MAX_{name.upper()} raises it.",
                line=line,
            )
