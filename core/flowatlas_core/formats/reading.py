"""Reading a network from a file of any format."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa

from flowatlas_core.errors import InputError, quoted
from flowatlas_core.formats.assemble import assemble
from flowatlas_core.formats.attributes.partition_files import is_tree
from flowatlas_core.formats.draft import Draft
from flowatlas_core.formats.options import Format, Limits, ReadOptions
from flowatlas_core.formats.readers.gexf import read_gexf
from flowatlas_core.formats.readers.gml import read_gml
from flowatlas_core.formats.readers.graphml import read_graphml
from flowatlas_core.formats.readers.link_table import link_vocabulary, read_link_table
from flowatlas_core.formats.readers.matrix import is_matrix, read_matrix
from flowatlas_core.formats.readers.matrix_market import read_matrix_market
from flowatlas_core.formats.readers.metis import is_metis, read_metis
from flowatlas_core.formats.readers.neighbour_lists import is_sif, read_adjacency_list, read_sif
from flowatlas_core.formats.readers.node_link import read_node_link
from flowatlas_core.formats.readers.pajek import DIRECTIONS, HIGHER_ORDER, read_pajek
from flowatlas_core.formats.tables.reading import table_parts
from flowatlas_core.formats.tables.table import Table
from flowatlas_core.formats.upload import Upload, open_upload
from flowatlas_core.network import Network

_READERS: dict[Format, Callable[[Upload, ReadOptions], Draft]] = {
    "adjacency_list": read_adjacency_list,
    "gexf": read_gexf,
    "gml": read_gml,
    "graphml": read_graphml,
    "matrix_market": read_matrix_market,
    "metis": read_metis,
    "node_link": read_node_link,
    "pajek": read_pajek,
    "sif": read_sif,
}

_PAJEK_HEADINGS = "|".join(["network", "vertices", *DIRECTIONS, *HIGHER_ORDER])
_XML_PROLOG = r"\s*+(?:(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*(?:\[.*?\]\s*)?>)\s*)*+"
_SIGNATURES: dict[Format, str] = {
    "graphml": rf"(?s)\A{_XML_PROLOG}<(?:\w+:)?graphml\b",
    "gexf": rf"(?s)\A{_XML_PROLOG}<(?:\w+:)?gexf\b",
    "node_link": r'\A(?:\s*+//.*)*+\s*+(?:\{\s*+(?:"|\}|$)|\[\s*+[\[{\]])',
    "matrix_market": r"(?i)\A\s*+%%? *MatrixMarket",
    "gml": r"(?im)^(?:[ \t]*+|Creator\b.*\s)graph\s*+\[(?:\s|node|directed|\])",
    "pajek": rf"(?im)^[ \t]*+\*[ \t]*+(?:{_PAJEK_HEADINGS})\b",
}
_UNSUPPORTED = {
    r"\A\s*+<(?:\?xml|!DOCTYPE|!--|[\w:]++(?:\s++[\w:]++=|>[\s\S]*</))": (
        "XML, but neither GraphML nor GEXF. It may be cut off"
    ),
    r"(?im)\A(?:\s*+//.*\n)*+\s*+(?:strict\s+)?(?:di)?graph\b[^\n{]*+\s*+\{(?!['}])": (
        "in Graphviz's DOT language"
    ),
    r"(?i)\A\s*+dl[\s,]++n[rc]?\s*+=": "in UCINET's DL format",
    r"(?i)\A\s*+nodedef>": "in the GDF format",
}

_LOST_LINE_BREAKS = (
    "The file has no line break. If curl's -d removed them, send it with --data-binary or -F."
)

# The options that only some formats have a use for.
_WITH_NAMES: set[Format] = {"link_table", "gml", "graphml", "gexf", "node_link"}
_APPLICABLE: dict[str, set[Format]] = {
    "source": _WITH_NAMES,
    "target": _WITH_NAMES,
    "weight": _WITH_NAMES,
    "header": {"link_table", "matrix"},
    "delimiter": {"link_table", "matrix", "adjacency_list", "sif"},
    "comments": {"link_table", "matrix", "adjacency_list", "sif"},
}


@dataclass(frozen=True)
class Reading:
    network: Network
    format: Format
    merged_links: int
    warnings: list[str]


def read_network(
    path: Path | str, options: ReadOptions | None = None, limits: Limits | None = None
) -> Reading:
    """Read a network, telling its format from the content. Bad input raises `InputError`."""
    options = options or ReadOptions()
    if options.weight is not None and options.weighted is False:
        raise InputError(
            "'weight' does not apply with weighted=false. Leave it out.", field="weight"
        )
    with open_upload(path, options, limits or Limits()) as upload:
        try:
            found, draft = _read_draft(upload, options)
        except InputError as error:
            if error.line == 1 and _is_one_line(upload):
                error.args = (f"{error} {_LOST_LINE_BREAKS}",)
            raise
        beyond_two_cells = found == "sif" or (found == "link_table" and draft.weights is not None)
        if beyond_two_cells and _is_one_line(upload):
            upload.warn(_LOST_LINE_BREAKS)
    pa.default_memory_pool().release_unused()  # the file's text, before the links are sorted
    network, merged = assemble(draft, options, upload)
    return Reading(network, found, merged, upload.warnings)


def warm_up() -> None:
    """Compile the readers' kernels, so that the first upload does not wait for them."""
    with TemporaryDirectory() as folder:
        path = Path(folder) / "network"
        for text in ("a b", "graph [ edge [ source 1 target 2 ] ]"):
            path.write_text(text)
            read_network(path, ReadOptions(largest_component=True))


def _read_draft(upload: Upload, options: ReadOptions) -> tuple[Format, Draft]:
    found = options.format or _text_format(upload, options)
    if found is not None and found in _READERS:
        _check_applicable(found, options)
        return found, _READERS[found](upload, options)
    parts = table_parts(upload, link_vocabulary(options), sheets=("edges", "links", "edgelist"))
    first = next(parts)
    if found == "matrix" or (found is None and not _chooses_columns(options) and is_matrix(first)):
        _check_applicable("matrix", options)
        return "matrix", read_matrix(Table.concatenated([first, *parts]), options)
    return "link_table", read_link_table(chain([first], parts), options)


def _text_format(upload: Upload, options: ReadOptions) -> Format | None:
    """Tell the format, or return None for a table."""
    if upload.kind != "text":
        return None
    head = upload.text.head
    if is_tree(head):
        raise InputError(
            "The file is a partition (.tree or .ftree), not a network. "
            "Send it to a network's attributes."
        )
    for found, signature in _SIGNATURES.items():
        if re.search(signature, head):
            return found
    for signature, what in _UNSUPPORTED.items():
        if re.search(signature, head):
            raise InputError(f"The file is {what}. Save it as GraphML, GML, Pajek or CSV.")
    if _chooses_columns(options) or options.header is not None or options.delimiter is not None:
        return None
    if is_metis(upload):
        return "metis"
    return "sif" if is_sif(upload, options) else None


def _is_one_line(upload: Upload) -> bool:
    upload.file.seek(0)
    return upload.kind == "text" and not re.search(rb"[\r\n]", upload.file.read(2**20))


def _chooses_columns(options: ReadOptions) -> bool:
    return (options.source, options.target, options.weight) != (None, None, None)


def _check_applicable(found: Format, options: ReadOptions) -> None:
    for name, formats in _APPLICABLE.items():
        if getattr(options, name) is not None and found not in formats:
            raise InputError(
                f"'{name}' does not apply to the format {quoted(found)}. Leave it out.", field=name
            )
