"""Pajek's .net and .paj files, and Infomap's variant of them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Counts, Floats, Indices, as_indices
from flowatlas_core.errors import InputError, quoted, some_of
from flowatlas_core.formats.draft import Draft
from flowatlas_core.formats.faults import counted, fault_at
from flowatlas_core.formats.numbers import (
    is_number,
    parse_weights,
    parse_whole_numbers,
    typed_values,
)
from flowatlas_core.formats.options import ReadOptions
from flowatlas_core.formats.readers.matrix import adjacency_draft, filled_cells
from flowatlas_core.formats.readers.pajek_sections import Heading, read_vertices, sections
from flowatlas_core.formats.readers.records import Records
from flowatlas_core.formats.rows import BLANKS, Comments, Rows, split_rows
from flowatlas_core.formats.strings import as_mask, first_repeat, joined
from flowatlas_core.formats.text import Block
from flowatlas_core.formats.upload import Upload

HIGHER_ORDER = ("states", "multilayer", "multiplex", "intra", "inter", "3grams", "paths")
DIRECTIONS = {
    "arcs": True,
    "arcslist": True,
    "matrix": True,
    "edges": False,
    "edgeslist": False,
    "links": None,
    "bipartite": None,
}
# What may follow a link's ends in place of a weight, to say how it is drawn.
_DRAWING_WORDS = pa.array(
    [
        "w",
        "c",
        "p",
        "s",
        "a",
        "ap",
        "l",
        "lp",
        "lr",
        "lphi",
        "lc",
        "la",
        "fos",
        "font",
        "h1",
        "h2",
        "a1",
        "k1",
        "a2",
        "k2",
    ]
)
_MOST_SECTIONS = 10_000
_END = "a vertex's number"


@dataclass(frozen=True)
class _Links:
    sources: Counts
    targets: Counts
    weights: Floats | None
    directed: bool | None
    symmetric: bool = False


def read_pajek(upload: Upload, options: ReadOptions) -> Draft:
    reader = _PajekReader(upload, options)
    for count, (heading, blocks) in enumerate(sections(upload)):
        if count > _MOST_SECTIONS:
            raise fault_at(heading.line, f"a file may have {_MOST_SECTIONS:,} sections. Join them.")
        reader.read_section(heading, blocks)
    return reader.draft()


def _positions(ends: Counts, numbers: Counts) -> Indices:
    consecutive = numbers[-1] - numbers[0] == numbers.size - 1
    return as_indices(ends - numbers[0] if consecutive else np.searchsorted(numbers, ends))


class _PajekReader:
    def __init__(self, upload: Upload, options: ReadOptions):
        self.upload, self.options = upload, options
        self.declared: int | None = None
        self.first_of_second_side: int | None = None
        self.listed: Counts | None = None
        """The numbers of the vertices that have a row."""
        self.vertices = Records("nodes", upload)
        self.links: list[_Links] = []
        self.link_count = 0
        self.relations: set[str] = set()
        self.vector: str | None = None
        """The name of the `*Partition` or `*Vector` whose values come next."""
        self.vectors: dict[str, pa.Array] = {}

    def read_section(self, heading: Heading, blocks: Iterator[Block]) -> None:
        name = heading.name
        rows = split_rows(blocks, BLANKS, Comments.ALL, self.upload.limits)
        if name in HIGHER_ORDER:
            raise fault_at(
                heading.line,
                f"*{name.title()} belongs to a state or multilayer network, and these are not "
                "supported. Send the links between the physical nodes.",
            )
        if name == "vertices" and self.vector is not None:
            self._read_vector(self.vector, list(rows))
        elif name == "vertices":
            self._declare_vertices(heading)
            self.listed = read_vertices(blocks, self.vertices, self.upload)
        elif name in DIRECTIONS:
            self._read_links(heading, rows)
        elif name in ("partition", "vector"):
            self.vector = heading.rest.strip().strip('"') or name
        elif name in ("", "network"):
            for block in filter(len, rows):
                if is_number(block.row(0)[0]):
                    raise fault_at(
                        block.lines[0], "a heading such as *Vertices or *Edges is missing."
                    )
                self.upload.warn(
                    f"Skipped the text from line {block.lines[0]} to the next heading."
                )
        else:
            raise fault_at(
                heading.line, f"the heading {quoted('*' + name)} is unknown. Remove its section."
            )

    def _declare_vertices(self, heading: Heading) -> None:
        if self.listed is not None:
            raise fault_at(heading.line, "a second network begins. Send one alone.")
        counts = heading.numbers()
        if counts:
            self.upload.limits.check("nodes", counts[0], heading.line)
            self.declared = counts[0]
        if len(counts) > 1 and 0 < counts[1] < counts[0]:
            self.first_of_second_side = counts[1] + 1

    def _read_vector(self, name: str, blocks: list[Rows]) -> None:
        cells = joined(block.column(0) for block in blocks)
        lines = np.concatenate([as_indices([]), *(block.lines for block in blocks)])
        self.vectors[name], self.vector = typed_values(cells, lines, self.upload), None

    def _read_links(self, heading: Heading, blocks: Iterator[Rows]) -> None:
        name = heading.name
        if heading.rest.strip().startswith(":"):
            self.relations.add(heading.rest.split('"')[0].strip(": "))
        if name == "bipartite":
            if not heading.numbers():
                raise fault_at(heading.line, "*Bipartite needs the first id of the second side.")
            self.first_of_second_side = heading.numbers()[0]
        if name == "matrix":
            self._add(self._matrix(heading, blocks))
            return
        for block in filter(len, blocks):
            sources, targets, weights = self._lists(block) if "list" in name else self._pairs(block)
            self._add(_Links(sources, targets, weights, DIRECTIONS[name]))

    def _add(self, links: _Links) -> None:
        self.links.append(links)
        self.link_count += links.sources.size
        self.upload.limits.check("links", self.link_count)

    def _pairs(self, block: Rows) -> tuple[Counts, Counts, Floats | None]:
        first = block.column(0)
        related = as_mask(pc.ends_with(first, ":"))
        if related.any():  # the row "2: 1 3" is a link of relation 2
            self.relations.update(pc.utf8_rtrim(first.filter(related).unique(), ":").to_pylist())
            block = replace(block, starts=block.starts + related, sizes=block.sizes - related)
            first = block.column(0)
        sources = parse_whole_numbers(first, block.lines, _END)
        targets = parse_whole_numbers(block.column(1), block.lines, _END)
        if self.options.weighted is False or block.sizes.max() < 3:
            return sources, targets, None
        cells = block.column(2)
        cells = pc.if_else(pc.is_in(cells, _DRAWING_WORDS), None, cells)
        return sources, targets, parse_weights(cells, block.lines, self.upload)

    def _lists(self, block: Rows) -> tuple[Counts, Counts, None]:
        sources = parse_whole_numbers(block.column(0), block.lines, _END)
        cells, rows, _ = block.flattened(1)
        return sources[rows], parse_whole_numbers(cells, block.lines[rows], _END), None

    def _matrix(self, heading: Heading, blocks: Iterator[Rows]) -> _Links:
        if not self.declared:
            raise fault_at(heading.line, "*Matrix needs a line like '*Vertices 5' above it.")
        offset = min((self.first_of_second_side or 1) - 1, self.declared)
        height, width = offset or self.declared, self.declared - offset
        places, weights = [np.empty(0, np.int64)], [np.empty(0)]
        count = 0
        for block in blocks:
            cells, rows, _ = block.flattened()
            filled, values = filled_cells(cells, block.lines[rows], self.upload, self.options)
            places.append(filled.astype(np.int64) + count)
            weights.append(values)
            count += len(cells)
        if count != height * width or not count:
            raise fault_at(
                heading.line,
                f"the matrix should have {height:,} rows of {width:,} numbers, "
                f"but has {counted(count, 'number')} in all.",
            )
        rows, columns = map(as_indices, np.divmod(np.concatenate(places), width))
        matrix = Draft(pa.nulls(width), rows, columns, np.concatenate(weights), directed=False)
        if not offset:
            matrix = adjacency_draft(matrix.ids, rows, columns, matrix.weights, self.upload)
        sources, targets = matrix.sources + np.int64(1), matrix.targets + np.int64(offset + 1)
        return _Links(sources, targets, matrix.weights, bool(matrix.directed), matrix.symmetric)

    def draft(self) -> Draft:
        if not self.link_count:
            raise InputError("The file has no links. They belong below *Edges or *Arcs.")
        if len(self.relations) > 1:
            self.upload.warn(f"The file's {len(self.relations)} relations were joined into one.")
        links = [part for part in self.links if part.sources.size]
        sizes = [part.sources.size for part in links]
        numbers = self._vertex_numbers(links)
        weights = None
        if any(part.weights is not None for part in links):
            weights = np.concatenate(
                [np.full(p.sources.size, np.nan) if p.weights is None else p.weights for p in links]
            )
        directed = None
        if any(part.directed is not None for part in links):
            directed = np.repeat([bool(part.directed) for part in links], sizes)
        side = self.first_of_second_side
        return Draft(
            pa.array(numbers).cast(pa.string()),
            np.concatenate([_positions(part.sources, numbers) for part in links]),
            np.concatenate([_positions(part.targets, numbers) for part in links]),
            weights,
            directed=directed,
            attributes=self._attributes(numbers),
            second_side=None if side is None else numbers >= min(side, 2**62),
            symmetric=all(part.symmetric for part in links),
            fills_in_ones=True,
        )

    def _vertex_numbers(self, links: list[_Links]) -> Counts:
        """Return 1 to n as Pajek has it, or the numbers in use, which Infomap leaves free."""
        listed = np.empty(0, np.int64) if self.listed is None else self.listed
        used = [ends for part in links for ends in (part.sources, part.targets)]
        used += [listed] if listed.size else []
        lowest, highest = min(ends.min() for ends in used), max(ends.max() for ends in used)
        count, first = self.declared or 0, min(lowest, 1)
        if highest < first + count:
            return np.arange(first, first + count)
        numbers = np.sort(pc.unique(pa.chunked_array(used)).to_numpy())
        if listed.size < count and (numbers.size != count or lowest <= count):
            listed = np.union1d(listed, np.arange(1, count + 1))
            numbers = np.union1d(numbers, listed)
        if listed.size and (added := np.setdiff1d(numbers, listed)).size:
            self.upload.warn(
                f"Added {counted(added.size, 'node')} that *Vertices does not declare: "
                f"{some_of(added, added.size)}."
            )
        return numbers

    def _attributes(self, numbers: Counts) -> dict[str, pa.Array]:
        attributes = {}
        if self.listed is not None and self.listed.size:
            listed = pa.array(self.listed)
            if (repeat := first_repeat(listed.cast(pa.string()))) is not None:
                raise fault_at(
                    self.vertices.lines[repeat], f"vertex {listed[repeat]} has a second row."
                )
            rows = pc.index_in(pa.array(numbers), listed)
            attributes = {name: v.take(rows) for name, v in self.vertices.attributes().items()}
        for name, values in self.vectors.items():
            if len(values) != numbers.size or name in attributes:
                raise InputError(
                    f"The partition or vector {quoted(name)} needs a name of its own, "
                    f"and one value for each of the {numbers.size:,} vertices."
                )
            attributes[name] = values
        return attributes
