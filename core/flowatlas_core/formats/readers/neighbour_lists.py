"""Rows that name a node and then its neighbours: adjacency lists, and Cytoscape's SIF."""

from collections.abc import Iterable
from dataclasses import replace

import pyarrow.compute as pc

from flowatlas_core.errors import InputError
from flowatlas_core.formats.draft import Draft
from flowatlas_core.formats.faults import fault_at
from flowatlas_core.formats.numbers import is_number
from flowatlas_core.formats.options import ReadOptions
from flowatlas_core.formats.readers.link_table import link_vocabulary
from flowatlas_core.formats.rows import BLANKS, Rows
from flowatlas_core.formats.strings import as_mask, first_marked, joined
from flowatlas_core.formats.tables.dialect import find_dialect
from flowatlas_core.formats.tables.header import Vocabulary
from flowatlas_core.formats.upload import Upload

_CYTOSCAPE_RELATIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}


def is_sif(upload: Upload, options: ReadOptions) -> bool:
    """Whether the first rows are like `a likes b`, with relations that are not nodes."""
    lines = [line for line in upload.text.head.split("\n")[:-1] if line.strip()[:1] not in "#%"]
    tabs = any("\t" in line for line in lines)
    if not tabs and any(mark in line for line in lines[:5] for mark in ",;"):
        return False
    rows = [line.strip().split("\t" if tabs else None) for line in lines[:500]]
    links = [row for row in rows if len(row) > 1]
    if not links or min(map(len, links)) == 2:
        return False
    if any(link_vocabulary(options).fits(row, []) for row in rows[:20]):
        return False
    sources, relations = {row[0] for row in links}, {row[1] for row in links}
    targets = {cell for row in links for cell in row[2:]}
    if any(map(is_number, relations)) or relations & (sources | targets):
        return False
    if relations <= _CYTOSCAPE_RELATIONS:
        return True
    if any(map(is_number, targets)) and not all(map(is_number, sources)):
        return False
    if len(relations) == 1 < len(targets):
        return True
    return bool(sources & targets) and len(relations) <= len(sources | targets) * 2 / 3


def read_sif(upload: Upload, _options: ReadOptions) -> Draft:
    dialect = find_dialect(upload, Vocabulary())
    if upload.options.delimiter is None:
        tabs = any(b"\t" in block.data for block in upload.text.blocks())
        dialect = replace(dialect, separator="\t" if tabs else BLANKS)
    upload.warn(
        "The second column was read as SIF's relation, and left out. "
        "If it is the target, pass format=link_table."
    )
    return _read_lists(dialect.rows(upload), 2, upload)


def read_adjacency_list(upload: Upload, _options: ReadOptions) -> Draft:
    return _read_lists(find_dialect(upload, Vocabulary()).rows(upload), 1, upload)


def _read_lists(blocks: Iterable[Rows], first_target: int, upload: Upload) -> Draft:
    sources, targets, lone = [], [], []
    count = 0
    for block in blocks:
        heads = block.column(0)
        faulty = as_mask(heads.is_null()) | ((block.sizes > 1) & (block.sizes <= first_target))
        if (row := first_marked(faulty)) is not None:
            rest = "a relation and its targets" if first_target == 2 else "its neighbours"
            raise fault_at(block.lines[row], f"expected a node, alone or with {rest}.")
        cells, rows, _ = block.flattened(first_target)
        filled = as_mask(pc.not_equal(cells, ""))
        sources.append(heads.take(rows[filled]))
        targets.append(cells.filter(filled))
        lone.append(heads.filter(block.sizes == 1))
        count += int(filled.sum())
        upload.limits.check("links", count)
    if not count:
        raise InputError("The file has no links.")
    return Draft.from_ends(joined(sources), joined(targets), declared=joined(lone))
