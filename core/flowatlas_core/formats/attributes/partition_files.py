"""Partitions in Infomap's .tree, .ftree and .clu files, and in Pajek's .clu."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Indices, as_indices
from flowatlas_core.errors import InputError, quoted
from flowatlas_core.formats.attributes.node_join import NodeRows, unique_positions
from flowatlas_core.formats.faults import fault_at
from flowatlas_core.formats.infomap_ids import infomap_ids, keeps_ids, vertex_numbers
from flowatlas_core.formats.numbers import PLAIN_NUMBER, parse_whole_numbers, typed_values
from flowatlas_core.formats.readers.pajek_sections import sections
from flowatlas_core.formats.strings import as_mask, content_lines, counting_ids, joined, one_line
from flowatlas_core.formats.upload import Upload
from flowatlas_core.network import Network

_COMMENTS = r"\A(?:[ \t]*+(?:[#%].*)?\n)*+[ \t]*+"
_TREE_ROW = r'(?P<path>[0-9]+(?::[0-9]+)*):[0-9]+\s+\S+\s+"(?P<name>.*)"\s+(?P<id>[0-9]+)'
_CLU_ROW = rf"(?P<id>[0-9]+)\s+(?P<module>[0-9]+)(?:\s+{PLAIN_NUMBER})?"


def is_tree(head: str) -> bool:
    return (
        re.match(rf'{_COMMENTS}[0-9]++(?::[0-9]++)++[ \t]+{PLAIN_NUMBER}[ \t]+"', head) is not None
    )


def is_clu(head: str) -> bool:
    """Know a .clu by its header, or by a third column of flows that sum to 1."""
    if re.search(r"(?im)^#\s?(node|state)(_id)? (module|cluster)\b|^[ \t]*\*vertices\b", head):
        return True
    rows = [line.split() for line in head.split("\n")[:-1] if line.strip()[:1] not in "#%"]
    if not rows or not all(len(row) == 3 and re.fullmatch(_CLU_ROW, " ".join(row)) for row in rows):
        return False
    return 0 < sum(float(row[2]) for row in rows) < 1.001


def read_tree(upload: Upload, network: Network) -> NodeRows:
    """Give each node its path of modules, such as `2:1`, without its rank in the last one."""
    example = '1:2 0.25 "name" 7'
    (paths, names, ids), lines = _read_rows(upload, _TREE_ROW, example)
    names, by_id = one_line(names), _match_infomap_ids(ids, lines, network)
    own_names = [
        one_line(values)
        for values in (network.ids, network.attributes.get("label"))
        if values is not None
    ]
    agree = np.any([as_mask(pc.equal(own.take(by_id), names)) for own in own_names], axis=0)
    if agree.all():
        return NodeRows(ids, by_id, lines, [paths])

    by_name = min((unique_positions(names, own) for own in own_names), key=lambda m: m.null_count)
    if keeps_ids(network) and (
        by_id.null_count < by_name.null_count or agree.sum() >= len(ids) - by_name.null_count
    ):
        renamed = ~agree & as_mask(by_id.is_valid()) & as_mask(pc.not_equal(names, ids))
        if len(own_names) > 1 and renamed.any():
            upload.warn("Nodes were matched by id, though the file gives some of them other names.")
        return NodeRows(ids, by_id, lines, [paths])
    upload.warn("Nodes were matched by the quoted names, because the file's ids are other ones.")
    return NodeRows(names, by_name, lines, [paths])


def read_clu(upload: Upload, network: Network) -> NodeRows:
    """Give each node its module's number."""
    if re.search(r"(?im)^[ \t]*\*vertices\b", upload.text.head):
        return _read_pajek_clu(upload, network)
    (ids, modules), lines = _read_rows(upload, _CLU_ROW, "7 2 0.25")
    if not keeps_ids(network):
        upload.warn(
            "The network's ids are not Infomap's integers, so the file's ids were read as "
            "positions among the nodes, as this service exports them."
        )
    values = pa.array(parse_whole_numbers(modules, lines, "a module's number"))
    return NodeRows(ids, _match_infomap_ids(ids, lines, network), lines, [values])


def _read_pajek_clu(upload: Upload, network: Network) -> NodeRows:
    (values,), lines = _read_rows(upload, r"(?P<value>\S+)", "2", section="vertices")
    ids = counting_ids(lines.size)
    positions = pc.index_in(ids, network.ids)
    if len(ids) - positions.null_count < network.node_count:
        if len(ids) != network.node_count:
            raise InputError(
                f"The file has {len(ids):,} values, "
                f"but the network has {network.node_count:,} nodes."
            )
        upload.warn("The values were given to the nodes in their order, as exports number them.")
        positions = pa.array(np.argsort(vertex_numbers(network)))
    return NodeRows(ids, positions, lines, [typed_values(values, lines, upload)])


def _match_infomap_ids(ids: pa.StringArray, lines: Indices, network: Network) -> pa.Array:
    numbers = parse_whole_numbers(ids, lines, "a node's id")
    return pc.index_in(pa.array(numbers), pa.array(infomap_ids(network)))


def _read_rows(
    upload: Upload, pattern: str, example: str, section: str = ""
) -> tuple[list[pa.StringArray], Indices]:
    """Return the parts of each row in one section. An .ftree's links come in later ones."""
    parts, lines = [], [as_indices([])]
    for rows, row_lines in _lines_of(upload, section):
        found = pc.extract_regex(rows, f"^{pattern}$")
        if found.null_count:
            bad = int(as_mask(found.is_null()).argmax())
            raise fault_at(
                row_lines[bad],
                f"expected a row like '{example}', but found {quoted(rows[bad])}. "
                "Partitions of state or multilayer networks are not supported.",
            )
        parts.append(found.flatten())
        lines.append(row_lines)
        upload.limits.check("nodes", sum(part.size for part in lines))
    if not any(part.size for part in lines):
        raise InputError("The file has a header alone, and no rows below it.")
    return [joined(column).combine_chunks() for column in zip(*parts, strict=True)], np.concatenate(
        lines
    )


def _lines_of(upload: Upload, section: str) -> Iterator[tuple[pa.StringArray, Indices]]:
    for heading, blocks in sections(upload):
        if heading.name == section:
            yield from (content_lines(*block) for block in blocks)
