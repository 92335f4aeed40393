"""GEXF, Gephi's own format."""

from dataclasses import replace

from flowatlas_core.formats.draft import Draft
from flowatlas_core.formats.faults import fault_at
from flowatlas_core.formats.options import ReadOptions
from flowatlas_core.formats.readers.link_names import declared_directions
from flowatlas_core.formats.readers.records import DIRECTED, ID, SOURCE, TARGET
from flowatlas_core.formats.readers.xml_walk import XmlWalk, declare_type
from flowatlas_core.formats.upload import Upload


def read_gexf(upload: Upload, options: ReadOptions) -> Draft:
    graph = _GexfWalk(upload, options).walk()
    directed = declared_directions(graph.links.column(DIRECTED), "type", None)
    return replace(graph.draft(ID), directed=directed, fills_in_ones=True)


class _GexfWalk(XmlWalk):
    def __init__(self, upload: Upload, options: ReadOptions):
        super().__init__("gexf", upload, options)
        self.titles: dict[tuple[bool, str], str] = {}
        """Each attribute's title, by whether it belongs to links and by its id."""
        self.of_links = False
        self.title = ""
        self.direction: str | None = None
        self.open: list[tuple[dict[str, str], int]] = []

    def begin(self, name: str, attributes: dict[str, str]) -> None:
        if name == "edge":
            link = {
                SOURCE: attributes.get("source", ""),
                TARGET: attributes.get("target", ""),
                DIRECTED: attributes.get("type") or self.direction or "undirected",
            }
            if "weight" in attributes:
                link["weight"] = attributes["weight"]
            self.open.append((link, self.line))
        elif name == "node":
            node = {ID: attributes.get("id", "")}
            if "label" in attributes:
                node["label"] = attributes["label"]
            self.open.append((node, self.line))
        elif self.open:
            self._add_value(self.open[-1][0], name, attributes)
        elif name == "attributes":
            self.of_links = attributes.get("class") == "edge"
        elif name == "attribute":
            self.title = attributes.get("title") or attributes.get("id", "")
            self.titles[self.of_links, attributes.get("id", "")] = self.title
            if not self.of_links:
                declare_type(self.graph.nodes, self.title, attributes.get("type", "string"))
        elif name == "default":
            self.keep_text()
        elif name == "graph":
            if self.direction is not None:
                raise fault_at(self.line, "a second graph begins. Send one alone.")
            self.direction = attributes.get("defaultedgetype", "undirected")
            if attributes.get("mode") == "dynamic":
                self.graph.upload.warn(
                    "The graph changes over time. All its nodes and links were kept, "
                    "each with its last values."
                )

    def end(self, name: str) -> None:
        if name in ("edge", "node"):
            (self.graph.links if name == "edge" else self.graph.nodes).append(*self.open.pop())
        elif name == "default" and (text := self.kept_text()).strip():
            (self.graph.links if self.of_links else self.graph.nodes).defaults[self.title] = text

    def _add_value(self, record: dict[str, str], name: str, attributes: dict[str, str]) -> None:
        if name == "attvalue":
            key = attributes.get("for") or attributes.get("id", "")
            record[self.titles.get((SOURCE in record, key), key)] = attributes.get("value", "")
        elif name == "position":
            for axis in sorted(attributes.keys() & set("xyz")):
                record.setdefault(axis, attributes[axis])
        elif name == "size" and "value" in attributes:
            record.setdefault("size", attributes["value"])
