"""Nodes and links as records of named values, which is how GML, XML and JSON files hold them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Indices, as_indices
from flowatlas_core.errors import InputError, did_you_mean, quoted, some_of
from flowatlas_core.formats.draft import Draft
from flowatlas_core.formats.faults import counted, fault_at
from flowatlas_core.formats.numbers import parse_numbers, parse_weights, typed_values
from flowatlas_core.formats.options import ReadOptions
from flowatlas_core.formats.readers.link_names import END_NAMES, WEIGHT_NAMES
from flowatlas_core.formats.strings import as_mask, contiguous, first_marked, first_repeat, joined
from flowatlas_core.formats.tables.header import plain_name
from flowatlas_core.formats.upload import Upload

ID, SOURCE, TARGET, DIRECTED = "@id", "@source", "@target", "@directed"
"""Names for the values that a format keeps apart from the user's attributes."""

_MOST_NAMES = 2000
_RECORDS_PER_BATCH = 2**15
_EMPTY_VALUES_ALLOWED = 5 * 10**7


class Records:
    """Records that arrive one by one or in blocks. Each name's values are kept as text."""

    def __init__(self, limit: Literal["nodes", "links"], upload: Upload):
        self.count = 0
        self.types: dict[str, Literal["text", "float"]] = {}
        """What the file says of a name's values. Other names are typed by their values."""
        self.defaults: dict[str, str] = {}
        self._limit, self._upload = limit, upload
        self._parts: dict[str, list[tuple[Indices, pa.StringArray]]] = {}
        self._lines = [as_indices([])]
        self._new_lines: list[int] = []
        self._new_values: dict[str, tuple[list[int], list[str]]] = defaultdict(lambda: ([], []))

    def append(self, record: Mapping[str, str], line: int) -> None:
        number = self.count + len(self._new_lines)
        for name, value in record.items():
            numbers, values = self._new_values[name]
            numbers.append(number)
            values.append(value)
        self._new_lines.append(line)
        if len(self._new_lines) == _RECORDS_PER_BATCH:
            self.flush()

    def flush(self) -> None:
        """Store the records that were appended."""
        self.begin(as_indices(self._new_lines))
        for name, (numbers, values) in self._new_values.items():
            self.fill(name, as_indices(numbers), pa.array(values, pa.string()))
        self._new_lines.clear()
        self._new_values.clear()

    def begin(self, lines: Indices) -> None:
        """Add an empty record for each of these lines."""
        self._lines.append(lines)
        self.count += lines.size
        self._upload.limits.check(self._limit, self.count)

    def fill(self, name: str, numbers: Indices, values: pa.StringArray) -> None:
        """Give some records a value."""
        self._parts.setdefault(name, []).append((numbers, values))
        if len(self._parts) > _MOST_NAMES:
            raise InputError(f"The {self._limit} have more than {_MOST_NAMES:,} attributes.")

    @property
    def names(self) -> list[str]:
        return list(self._parts | self.defaults)

    @cached_property
    def lines(self) -> Indices:
        return np.concatenate(self._lines)

    def column(self, name: str) -> pa.ChunkedArray:
        """Return each record's value or null. Of several values in one record, the last counts."""
        parts = self._parts.get(name, [])
        numbers = np.concatenate([as_indices([]), *(numbers for numbers, _ in parts)])
        values = joined(values for _, values in parts)
        if not np.array_equal(numbers, np.arange(self.count)):
            places = np.full(self.count, -1)
            places[numbers] = np.arange(numbers.size)
            values = values.take(pa.array(places, mask=places < 0))
        return values.fill_null(self.defaults[name]) if name in self.defaults else values

    def required(self, name: str, complaint: str) -> pa.ChunkedArray:
        values = self.column(name)
        lacking = first_marked(~as_mask(pc.not_equal(values, "")))
        if lacking is not None:
            raise fault_at(self.lines[lacking], complaint)
        return values

    def find(self, *candidates: str) -> str | None:
        """Return the first of these names that occurs, in any letter case."""
        names = {plain_name(name): name for name in reversed(self.names) if name[:1] != "@"}
        found = (name if name in self.names else names.get(plain_name(name)) for name in candidates)
        return next(filter(None, found), None)

    def attributes(self, without: str | None = None) -> dict[str, pa.Array]:
        """Return typed columns. `label` is text, and where it is missing `name` stands in."""
        values = sum(numbers.size for parts in self._parts.values() for numbers, _ in parts)
        if self.count * len(self.names) > 20 * values + _EMPTY_VALUES_ALLOWED:
            raise InputError("The nodes have very many attributes, nearly all empty. Remove some.")
        label = self.find("label", "name")
        attributes = {}
        if label is not None and label != without:
            attributes["label"] = contiguous(self.column(label))
        for name in self.names:
            if name and name != without and (name != label or plain_name(name) == "name"):
                attributes[name] = self._typed(name)
        return attributes

    def _typed(self, name: str) -> pa.Array:
        cells, declared = contiguous(self.column(name)), self.types.get(name)
        if declared == "text":
            return cells
        if declared == "float":
            numbers = parse_numbers(cells, self.lines, self._upload)
            return pa.array(numbers, mask=~np.isfinite(numbers))
        return typed_values(cells, self.lines, self._upload)


@dataclass
class Graph:
    """The records of one file."""

    upload: Upload
    options: ReadOptions
    nodes: Records = field(init=False)
    links: Records = field(init=False)

    def __post_init__(self) -> None:
        self.nodes, self.links = Records("nodes", self.upload), Records("links", self.upload)

    def ends(self) -> tuple[pa.ChunkedArray, pa.ChunkedArray]:
        """Return the ids at the two ends of each link."""
        if not self.links.count:
            raise InputError("The file has no links.")
        names = {plain_name(name) for name in self.links.names}
        usual = next((pair for pair in END_NAMES if names.issuperset(pair)), END_NAMES[0])
        source = self._chosen("source") or self.links.find(SOURCE, usual[0]) or SOURCE
        target = self._chosen("target") or self.links.find(TARGET, usual[1]) or TARGET
        return (
            self.links.required(source, "the link has no source. Add one, or pass 'source'."),
            self.links.required(target, "the link has no target. Add one, or pass 'target'."),
        )

    def draft(self, id_name: str) -> Draft:
        """Join the links to the nodes by the value of this name."""
        ids = self.nodes.required(id_name, "the node has no id.")
        if (repeat := first_repeat(ids)) is not None:
            raise fault_at(
                self.nodes.lines[repeat], f"a second node has the id {quoted(ids[repeat])}."
            )
        draft = Draft.from_ends(*self.ends(), declared=ids)
        attributes = self.nodes.attributes(without=id_name)
        undeclared = draft.ids[len(ids) :]
        if len(undeclared) and len(ids):
            self.upload.warn(
                f"Added {counted(len(undeclared), 'node')} named by links alone: "
                f"{some_of(undeclared, len(undeclared))}."
            )
            for name, values in attributes.items():
                attributes[name] = pa.concat_arrays(
                    [values, pa.nulls(len(undeclared), values.type)]
                )
        draft = replace(draft, sides_by_column=not len(ids), attributes=attributes if ids else {})
        return self.with_weights(draft)

    def with_weights(self, draft: Draft) -> Draft:
        name = self._chosen("weight") or self.links.find(*WEIGHT_NAMES)
        if self.options.weighted is False:
            return draft
        if name is None:
            unused = [
                name
                for name in self.links.names
                if plain_name(name) not in ("id", "key", "source", "target", "directed", "label")
            ]
            if unused:
                self.upload.warn(
                    f"Left out these attributes of links: {some_of(unused, len(unused))}. "
                    "To take weights from one, pass 'weight'."
                )
            return draft
        if self.options.weight is None and plain_name(name) != "weight":
            self.upload.warn(
                f"The weights were taken from the attribute {quoted(name)}. "
                "For another, pass 'weight'; for none, weighted=false."
            )
        cells = self.links.column(name)
        cells = pc.if_else(pc.equal(cells, ""), None, cells)
        return replace(draft, weights=parse_weights(cells, self.links.lines, self.upload))

    def _chosen(self, parameter: str) -> str | None:
        choice = getattr(self.options, parameter)
        if choice is None:
            return None
        if name := self.links.find(choice, f"@{choice}"):
            return name
        names = [name for name in self.links.names if name[:1] != "@"]
        raise InputError(
            f"The links have no attribute {quoted(choice)}.{did_you_mean(choice, names)}"
            + (f" They have {some_of(names, len(names), 10)}." if names else ""),
            field=parameter,
        )
