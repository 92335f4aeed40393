"""GraphML, as networkx, igraph, Gephi, Cytoscape and yEd write it."""

from dataclasses import replace

from flowatlas_core.formats.draft import Draft
from flowatlas_core.formats.faults import fault_at
from flowatlas_core.formats.options import ReadOptions
from flowatlas_core.formats.readers.link_names import declared_directions
from flowatlas_core.formats.readers.records import DIRECTED, ID, SOURCE, TARGET
from flowatlas_core.formats.readers.xml_walk import XmlWalk, declare_type
from flowatlas_core.formats.upload import Upload


def read_graphml(upload: Upload, options: ReadOptions) -> Draft:
    walk = _GraphmlWalk(upload, options)
    graph = walk.walk()
    directed = declared_directions(graph.links.column(DIRECTED), "directed", None)
    return replace(graph.draft(ID), directed=directed, fills_in_ones=True)


class _GraphmlWalk(XmlWalk):
    def __init__(self, upload: Upload, options: ReadOptions):
        super().__init__("graphml", upload, options)
        self.names: dict[str, str | None] = {}
        """Each key's attribute. yEd's keys for drawings have none."""
        self.key = self.domain = ""
        self.directions: list[str] = []
        self.open: list[tuple[dict[str, str], int]] = []
        """The graphs, nodes and links that have begun, with their lines."""
        self.in_data = self.has_graph = False

    def begin(self, name: str, attributes: dict[str, str]) -> None:
        if self.in_data:
            if name == "NodeLabel":
                self.keep_text()
        elif name == "data":
            self.key, self.in_data = attributes.get("key", ""), True
            self.keep_text()
        elif name == "edge":
            link = {
                SOURCE: attributes.get("source", ""),
                TARGET: attributes.get("target", ""),
                DIRECTED: attributes.get("directed") or "".join(self.directions[-1:]),
            }
            if "weight" in attributes:
                link["weight"] = attributes["weight"]
            self.open.append((link, self.line))
        elif name == "node":
            self.open.append(({ID: attributes.get("id", "")}, self.line))
        elif name == "graph":
            self._begin_graph(attributes)
        elif name == "key":
            self._declare(attributes)
        elif name == "default":
            self.keep_text()
        elif name == "hyperedge":
            raise fault_at(self.line, "hyperedges are not supported. Write each as several links.")

    def end(self, name: str) -> None:
        if name == "data":
            text, attribute = self.kept_text(), self.names.get(self.key, self.key)
            if attribute and self.open:
                self.open[-1][0][attribute] = text
            self.in_data = False
        elif self.in_data:
            if name == "NodeLabel" and self.open and (label := self.kept_text().strip()):
                self.open[-1][0].setdefault("label", label)
        elif name in ("edge", "node") and self.open:
            (self.graph.links if name == "edge" else self.graph.nodes).append(*self.open.pop())
        elif name == "graph":
            del self.open[-1:], self.directions[-1:]
        elif name == "default":
            text, attribute = self.kept_text(), self.names.get(self.key)
            for records, domain in ((self.graph.nodes, "node"), (self.graph.links, "edge")):
                if attribute and text.strip() and self.domain in (domain, "all"):
                    records.defaults[attribute] = text

    def _begin_graph(self, attributes: dict[str, str]) -> None:
        if self.open:
            self.graph.upload.warn("Nested graphs were joined into one, with their group nodes.")
        elif self.has_graph:
            raise fault_at(self.line, "a second graph begins. Send one alone.")
        self.has_graph = True
        self.directions.append("true" if attributes.get("edgedefault") == "directed" else "false")
        self.open.append(({}, self.line))

    def _declare(self, attributes: dict[str, str]) -> None:
        self.key, self.domain = attributes.get("id", ""), attributes.get("for", "all")
        name = None if "yfiles.type" in attributes else attributes.get("attr.name", self.key)
        self.names[self.key] = name
        if name and self.domain in ("node", "all"):
            declare_type(self.graph.nodes, name, attributes.get("attr.type", "string"))
