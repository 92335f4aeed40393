"""Node-link JSON, as networkx, D3, Cytoscape and graphology write it.

The lists of nodes and links are decoded one item at a time. That gives line numbers, and neither
holds the GIL for the whole file nor keeps all its items as Python objects.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import as_indices
from flowatlas_core.errors import InputError, some_of
from flowatlas_core.formats.draft import Draft
from flowatlas_core.formats.faults import fault_at
from flowatlas_core.formats.options import Limits, ReadOptions
from flowatlas_core.formats.readers.link_names import declared_directions
from flowatlas_core.formats.readers.records import ID, Graph
from flowatlas_core.formats.strings import as_mask, first_repeat, joined, matching
from flowatlas_core.formats.text import BLOCK_BYTES
from flowatlas_core.formats.upload import Upload

_SPACE = re.compile(r"[ \t\n]*+(?://.*[ \t\n]*+)*+")
_STRING = re.compile(r'"(?:[^"\\]|\\.)*+"')
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_WRAPPERS = ("data", "attributes", "metadata", "properties")


class _Number(str):
    """A number with the digits that the file has."""

    __slots__ = ()


class _Cursor:
    """A place in a JSON text."""

    def __init__(self, text: str, limits: Limits):
        self._text, self._limits = text, limits
        self._at = self._counted_to = self._depth = 0
        self._line = 1
        self._decode = json.JSONDecoder(
            parse_int=_Number, parse_float=_Number, parse_constant=_Number, strict=False
        ).raw_decode

    @property
    def line(self) -> int:
        self._line += self._text.count("\n", self._counted_to, self._at)
        self._counted_to = self._at
        return self._line

    def peek(self) -> str:
        """Skip blanks and comments, and return the next character."""
        character = self._text[self._at : self._at + 1]
        if character in " \t\n/" and (blanks := _SPACE.match(self._text, self._at)):
            self._at = blanks.end()
            return self._text[self._at : self._at + 1]
        return character

    def value(self) -> Any:
        self.peek()
        start = self._at
        try:
            value, self._at = self._decode(self._text, start)
        except json.JSONDecodeError as error:
            self._at = len(self._text) if "Unterminated" in error.msg else error.pos
            raise self._malformed(error.msg.lower().removesuffix(" at")) from error
        except RecursionError:
            self._limits.check("nesting", self._limits.nesting + 1, self.line)
        source = self._text[start : self._at]
        self._limits.check("line_bytes", len(source))
        if self._depth + source.count("[") + source.count("{") > self._limits.nesting:
            marks = np.frombuffer(_STRING.sub("", source).encode(), np.uint8)
            steps = np.isin(marks, list(b"[{")).astype(int) - np.isin(marks, list(b"]}"))
            self._limits.check(
                "nesting", self._depth + int(steps.cumsum().max(initial=0)), self.line
            )
        if "\\u" in source and _UNSTORABLE.search(
            json.dumps(value, ensure_ascii=False).replace("\\\\", "").replace("\\u0000", "\x00")
        ):
            raise fault_at(self.line, "the text holds \\u0000 or half of a surrogate pair.")
        return value

    def members(self) -> Iterator[str | None]:
        """Enter an object or list, and stop before each value with its key, if it has one."""
        closing = "}" if self.peek() == "{" else "]"
        self._at += 1
        self._depth += 1
        self._limits.check("nesting", self._depth, self.line)
        while self.peek() != closing:
            key = None
            if closing == "}":
                self._expect('"')
                key = self.value()
                self._expect(":")
                self._at += 1
            self.peek()
            yield key
            if self.peek() != closing:
                self._expect(",")
                self._at += 1
        self._at += 1
        self._depth -= 1

    def finish(self) -> None:
        if self.peek():
            raise self._malformed("more follows its end")

    def _expect(self, character: str) -> None:
        if self.peek() != character:
            raise self._malformed(f"expecting {character}")

    def _malformed(self, problem: str) -> InputError:
        if not self.peek():
            return fault_at(self.line, "the file is cut off inside its JSON. Send the whole of it.")
        return fault_at(self.line, f"the JSON is malformed ({problem}).")


def read_node_link(upload: Upload, options: ReadOptions) -> Draft:
    reader = _NodeLinkReader(upload, options)
    graph = reader.read()
    if not graph.links.count:
        raise InputError("The JSON has no links. They belong in a list called 'links' or 'edges'.")
    if reader.nested:
        names = sorted(reader.nested)
        upload.warn(f"Left out the nested values {some_of(names, len(names))}.")
    directed = declared_directions(graph.links.column("directed"), "directed", reader.directed)
    return replace(_join(graph), directed=directed)


class _NodeLinkReader:
    def __init__(self, upload: Upload, options: ReadOptions):
        self.graph = Graph(upload, options)
        self.cursor = _Cursor("".join(upload.text.pieces(BLOCK_BYTES)), upload.limits)
        self.directed: bool | None = None
        self.nested: set[str] = set()

    def read(self) -> Graph:
        if self.cursor.peek() == "[":
            self._read_items("elements")
        elif self.cursor.peek() == "{":
            self._read_object()
        else:
            raise InputError("The file is not JSON: it begins with neither { nor [.")
        self.cursor.finish()
        self.graph.nodes.flush()
        self.graph.links.flush()
        return self.graph

    def _read_object(self) -> None:
        cursor = self.cursor
        for key in cursor.members():
            name, opening = (key or "").lower(), cursor.peek()
            if opening == "{" and name in ("graph", "elements", "data", "network", "options"):
                self._read_object()
            elif opening in ("[", "{") and name in (
                "nodes",
                "vertices",
                "links",
                "edges",
                "elements",
            ):
                self._read_items(name)
            else:
                value = cursor.value()
                if name == "directed" and value is not None:
                    self.directed = str(value).lower() in ("true", "1")
                elif name == "type" and value in ("directed", "undirected", "mixed"):
                    self.directed = value != "undirected"

    def _read_items(self, name: str) -> None:
        for key in self.cursor.members():
            line, item = self.cursor.line, self.cursor.value()
            is_node = name in ("nodes", "vertices")
            if isinstance(item, list) and not is_node:
                if len(item) > 3:
                    raise fault_at(
                        line, "a link as a list has a source, a target and a weight at most."
                    )
                item = dict(zip(("source", "target", "weight"), item, strict=False))
            elif not isinstance(item, dict):
                item = {"id": item}
            if name == "elements" and isinstance(item.get("data"), dict):
                is_node = "source" not in item["data"]
            record = self._flat(item, is_node)
            if is_node and key is not None:
                record.setdefault("id", key)
            (self.graph.nodes if is_node else self.graph.links).append(record, line)

    def _flat(self, item: dict[str, Any], is_node: bool) -> dict[str, str]:
        record: dict[str, str] = {}
        for name, value in item.items():
            if isinstance(value, str):
                record[name] = value[:]  # a plain string, which the garbage collector ignores
                if is_node and not isinstance(value, _Number):
                    self.graph.nodes.types[name] = "text"
            elif isinstance(value, bool):
                record[name] = str(value).lower()
                if name == "undirected":
                    record["directed"] = str(not value).lower()
            elif isinstance(value, dict) and name in _WRAPPERS:
                record = self._flat(value, is_node) | record
            elif isinstance(value, dict) and name in ("source", "target"):
                # D3 puts the nodes themselves in its links once it has laid them out.
                end = self._flat(value, is_node=False)
                record[name] = end.get("id") or end.get("index") or end.get("name", "")
            elif isinstance(value, list) and name in ("id", "source", "target"):
                record[name] = f"({', '.join(map(str, value))})"  # a tuple of networkx
            elif value is not None and len(self.nested) < 100:
                self.nested.add(name)
        return record


def _join(graph: Graph) -> Draft:
    """Join links to nodes by an id, key or name, or else by position in the list of nodes."""
    nodes, ends = graph.nodes, joined(graph.ends())
    names = [name for name in map(nodes.find, ("id", "key", "name", "label")) if name]
    if not nodes.count:
        return graph.draft(ID)
    for name in names:
        if as_mask(pc.is_in(ends, nodes.column(name).combine_chunks())).all():
            return graph.draft(name)
    if (
        not matching(ends, "[0-9]{1,9}").all()
        or pc.max(ends.cast(pa.int32())).as_py() >= nodes.count
    ):
        if not names:
            raise InputError("The nodes have no 'id', and the links do not give their positions.")
        return graph.draft(names[0])

    graph.upload.warn("The links' ends were read as positions in the list of nodes, from 0.")
    own = nodes.find("id")
    ids = nodes.column(own or ID).combine_chunks()
    if ids.null_count or first_repeat(ids) is not None:
        own, ids = None, pa.array(np.arange(nodes.count)).cast(pa.string())
    sources, targets = np.split(as_indices(ends.cast(pa.int32()).to_numpy()), 2)
    return graph.with_weights(Draft(ids, sources, targets, attributes=nodes.attributes(own)))
