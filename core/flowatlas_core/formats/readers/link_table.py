"""A table with one link in each row, with the headers of Gephi, KONECT and SNAP."""

import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Floats
from flowatlas_core.errors import InputError, quoted, some_of
from flowatlas_core.formats.assemble import looks_like_times
from flowatlas_core.formats.draft import Draft
from flowatlas_core.formats.numbers import is_number, parse_weights
from flowatlas_core.formats.options import ReadOptions
from flowatlas_core.formats.readers.link_names import (
    DIRECTION_NAMES,
    END_NAMES,
    WEIGHT_NAMES,
    declared_directions,
)
from flowatlas_core.formats.string_table import StringTable
from flowatlas_core.formats.strings import as_mask, joined, matching
from flowatlas_core.formats.tables.header import Vocabulary, paired_columns, plain_name
from flowatlas_core.formats.tables.table import Table

_USUAL_NAMES = frozenset({*(name for pair in END_NAMES for name in pair), "weight"})
_KONECT = re.compile(r"(sym|asym|bip)\s+(\w+)")
_SNAP = re.compile(r"(directed|undirected) (graph|network)\b", re.IGNORECASE)
_NOT_WEIGHTS = re.compile(r".*(time|date|year|month|day|layer|type|label|id|index|key|sign).*|ts?")
_OTHER_LAYOUTS = (
    " If a row is not one link, pass 'delimiter', or a 'format' such as adjacency_list, sif, "
    "metis or matrix."
)


def link_vocabulary(options: ReadOptions) -> Vocabulary:
    return Vocabulary(_USUAL_NAMES, (options.source, options.target, options.weight))


def named_ends(table: Table) -> tuple[int, int] | None:
    """Find the source and target columns by their usual names."""
    names = [plain_name(name) for name in table.names or []]
    for source, target in END_NAMES:
        if source in names and target in names:
            return names.index(source), names.index(target)
    return paired_columns(names)


def read_link_table(parts: Iterator[Table], options: ReadOptions) -> Draft:
    draft, (source, target), table = _read_ends(parts, options)
    konect = _KONECT.match(table.preamble[0]) if table.preamble else None
    if konect and konect[2] == "dynamic" and options.weighted is not False:
        raise InputError(
            "This KONECT file adds and removes links over time, which is not supported. "
            "Pass weighted=false to keep every link that ever existed."
        )
    others = [
        column
        for column, cells in enumerate(table.columns)
        if column not in (source, target) and cells.null_count < len(table)
        if table.names is None or table.names[column]
    ]

    directed = None
    if konect:
        directed = konect[1] == "asym"
    elif snap := next(filter(None, map(_SNAP.match, table.preamble)), None):
        directed = snap[1].lower() == "directed"
        if directed and options.directed is None and draft.is_symmetric():
            table.upload.warn(
                "The header says directed, but every link is listed both ways. "
                "If the network is undirected, pass directed=false."
            )
    draft = replace(draft, directed=directed, bipartite=bool(konect and konect[1] == "bip"))
    for name in DIRECTION_NAMES:
        if (column := table.find(None, [name], "directed")) in others:
            directions = declared_directions(table.columns[column], name, None)
            if directions is not None:
                draft = replace(draft, directed=directions)
                others.remove(column)

    unweighted = konect is not None and konect[2] == "unweighted" and options.weight is None
    if options.weighted is not False and not unweighted:
        column, weights = _read_weights(table, options, (source, target), others)
        draft = replace(draft, weights=weights)
        others = [other for other in others if other != column]
    if others and options.weighted is not False:
        unused = [table.names[column] if table.names else column + 1 for column in others]
        table.upload.warn(
            f"Left out these columns: {some_of(unused, len(unused))}."
            + (" To take weights from one, pass 'weight'." if draft.weights is None else "")
        )
    if table.names is None and options.header is None:
        _check_first_row(table, draft)
    return draft


def _read_ends(
    parts: Iterator[Table], options: ReadOptions
) -> tuple[Draft, tuple[int, int], Table]:
    """Number the ends part by part. Return the links, their columns, and the rest of the table."""
    ids, ends = StringTable(), None
    sources, targets, rest = [], [], []
    with ThreadPoolExecutor(1, "flowatlas-table") as ahead:
        part = next(parts, None)
        while part is not None:
            coming = ahead.submit(lambda: next(parts, None))  # split while this one is numbered
            source, target = ends = ends or _choose_ends(part, options)
            if named_ends(part) is None and None in (options.source, options.target):
                _check_unnamed_ends(part, source, target)
            advice = _OTHER_LAYOUTS if part.names is None else " Fill it in, or remove the row."
            sources.append(ids.numbers_of(part.required(source, "source", advice)))
            targets.append(ids.numbers_of(part.required(target, "target", advice)))
            part.upload.limits.check("nodes", ids.count)
            emptied = joined([pa.nulls(len(part), pa.string())])
            columns = [emptied if i in ends else cells for i, cells in enumerate(part.columns)]
            rest.append(replace(part, columns=columns))
            part = coming.result()
    draft = Draft(
        ids.strings(), np.concatenate(sources), np.concatenate(targets), sides_by_column=True
    )
    return draft, (source, target), Table.concatenated(rest)


def _choose_ends(table: Table, options: ReadOptions) -> tuple[int, int]:
    if len(table.columns) < 2:
        raise table.fault(
            0,
            f"a link needs two ends, but the row is {quoted(table.columns[0][0])} alone. "
            "Separate the ends with a comma, tab or space, or pass 'delimiter'.",
        )
    source = table.find(options.source, (), "source")
    target = table.find(options.target, (), "target")
    in_dictionary = table.names is None and _holds_dictionaries(table.columns[-1])
    weight = None if in_dictionary else table.find(options.weight, (), "weight")
    chosen = [column for column in (source, target, weight) if column is not None]
    if len(set(chosen)) < len(chosen):
        raise InputError("'source', 'target' and 'weight' must be different columns.")
    if source is not None and target is not None:
        return source, target

    unnamed_index = bool(table.names and not table.names[0] and len(table.columns) > 2)
    skipped = [table.find(None, ["weight"], "weight")] if len(table.columns) > 2 else []
    in_order = [c for c in range(unnamed_index, len(table.columns)) if c not in skipped]
    free = [c for c in dict.fromkeys([*(named_ends(table) or ()), *in_order]) if c not in chosen]
    if len(free) < (source is None) + (target is None):
        raise InputError("The table has too few columns for a source, a target and a weight.")
    source = free.pop(0) if source is None else source
    target = free.pop(0) if target is None else target
    return source, target


def _check_unnamed_ends(table: Table, source: int, target: int) -> None:
    """Refuse to take the first two columns where they are unlikely to be a link's ends."""
    width = len(table.columns)
    if table.names is not None:
        taken = {plain_name(table.names[source]), plain_name(table.names[target])}
        if "weight" in taken or taken == {"id", "label"}:
            raise InputError(
                f"The header {some_of(table.names, width)} does not name a link's two ends. Add "
                "the missing column, or pass 'source' and 'target'. A table of nodes goes to a "
                "network's attributes.",
                field="source",
            )
        if width > 2:
            table.upload.warn(
                f"Links go from {table.describe(source)} to {table.describe(target)}. "
                "For other columns, pass 'source' and 'target'."
            )
        return
    if width > 4 or (width == 4 and table.columns[3].null_count):
        row = int(as_mask(table.columns[-1].is_valid()).argmax())
        raise table.fault(
            row,
            f"the row has {width} cells, and no header says which are a link's ends. "
            f"Pass 'source' and 'target' as column numbers.{_OTHER_LAYOUTS}",
            "source",
        )
    if width > 2 and _holds_times(table, source) and not _holds_times(table, target):
        table.upload.warn(
            f"The ids in {table.describe(source)} look like times. "
            "If they are, pass 'source' and 'target'."
        )


def _holds_times(table: Table, column: int) -> bool:
    cells = table.columns[column][:1000]
    if matching(cells, "[0-9]{1,19}").all():
        return looks_like_times(cells.cast(pa.float64()).to_numpy())
    return bool(matching(cells, r"\d{4}-\d\d-\d\d.*").all())


def _read_weights(
    table: Table, options: ReadOptions, ends: tuple[int, int], others: list[int]
) -> tuple[int | None, Floats | None]:
    """Return the column of the weights and their values, where there is one."""
    if table.names is None and others and _holds_dictionaries(table.columns[others[0]]):
        name = re.escape(options.weight or "weight")
        pattern = rf"'{name}': *(?:np\.\w+\()?'?(?P<value>[^,')}}]*)"
        cells = pc.struct_field(pc.extract_regex(table.columns[others[0]], pattern), "value")
        return others[0], parse_weights(cells, table.lines, table.upload)
    column = table.find(options.weight, (), "weight")
    if column is None:
        column = _guess_weight_column(table, ends, others)
    if column is None:
        return None, None
    advice = "" if table.names else _OTHER_LAYOUTS
    return column, parse_weights(
        table.columns[column], table.lines, table.upload, semicolons=table.semicolons, advice=advice
    )


def _holds_dictionaries(cells: pa.ChunkedArray) -> bool:
    return bool(matching(cells[:10], r"\{.*\}").all())


def _guess_weight_column(table: Table, ends: tuple[int, int], others: list[int]) -> int | None:
    if table.names is None:
        return 2 if max(ends) == 1 and 2 in others else None
    names = {column: plain_name(table.names[column]) for column in others}
    by_name = [c for usual in WEIGHT_NAMES for c in others if names[c] == usual]
    if by_name and names[by_name[0]] == "weight":
        return by_name[0]
    alone = [c for c in others if len(others) == 1 and not _NOT_WEIGHTS.fullmatch(names[c])]
    for column in [*by_name, *(c for c in others if names[c].startswith("weight")), *alone]:
        if any(
            is_number(cell.strip()) for cell in table.columns[column].drop_null()[:9].to_pylist()
        ):
            table.upload.warn(
                f"The weights were taken from {table.describe(column)}. "
                "For another, pass 'weight'; for none, weighted=false."
            )
            return column
    return None


def _check_first_row(table: Table, draft: Draft) -> None:
    """Speak up where a first row that was read as a link may be something else."""
    ends = (draft.sources[0], draft.targets[0])
    source, target = (draft.ids[end].as_py() for end in ends)
    if re.fullmatch(r"[(\[][^)\]]*", source) and re.fullmatch(r"[^(\[]*[)\]]", target):
        raise table.fault(
            0, "the link is in brackets, which would be part of its ids. Remove them."
        )
    if len(table) < 3:
        return
    # Read as a link, the counts of nodes and links add up to two nodes of their own.
    node_counts = [str(len(draft.ids) - added) for added in range(3)]
    counts = source in node_counts and target == str(len(table) - 1)
    alone = not any(np.isin(later[1:], ends).any() for later in (draft.sources, draft.targets))
    title = table.lines[1] > table.lines[0] + 1
    names = len(draft.ids) < 2 * len(table) and not (is_number(source) or is_number(target))
    unweighted = draft.weights is None or np.isnan(draft.weights[0])
    if (counts and len(table) > 3) or (alone and unweighted and (title or names)):
        table.upload.warn(
            f"Line {table.lines[0]} was read as a link from {quoted(source)} to "
            f"{quoted(target)}. If it is a header or a title, pass header=true."
        )
