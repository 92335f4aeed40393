"""A pass over an XML file that never expands an entity or fetches anything."""

from abc import ABC, abstractmethod
from xml.parsers import expat

from flowatlas_core.errors import InputError, quoted
from flowatlas_core.formats.faults import fault_at
from flowatlas_core.formats.options import ReadOptions
from flowatlas_core.formats.readers.records import Graph, Records
from flowatlas_core.formats.upload import Upload

_PIECE_BYTES = 2**20


class XmlWalk(ABC):
    """Calls `begin` and `end` for each element, named without its namespace's prefix."""

    def __init__(self, root: str, upload: Upload, options: ReadOptions):
        self.graph = Graph(upload, options)
        self._root, self._upload = root, upload
        self._parser = expat.ParserCreate("utf-8")
        self._depth = self._elements = 0
        self._text: list[str] = []

    @abstractmethod
    def begin(self, name: str, attributes: dict[str, str]) -> None: ...

    @abstractmethod
    def end(self, name: str) -> None: ...

    @property
    def line(self) -> int:
        return self._parser.CurrentLineNumber

    def keep_text(self) -> None:
        """Collect the text from here to the call of `kept_text`."""
        self._text = []
        self._parser.CharacterDataHandler = self._text.append

    def kept_text(self) -> str:
        self._parser.CharacterDataHandler = None
        text, self._text = "".join(self._text), []
        return text

    def walk(self) -> Graph:
        parser, limits = self._parser, self._upload.limits
        parser.buffer_text = True
        parser.StartElementHandler = self._begin
        parser.EndElementHandler = self._end
        parser.StartDoctypeDeclHandler = self._check_doctype
        parser.SkippedEntityHandler = self._refuse_entities
        without_element = 0
        try:
            pieces = self._upload.text.pieces(min(_PIECE_BYTES, limits.line_bytes))
            for index, piece in enumerate(pieces):
                before = self._elements
                parser.Parse(piece if index else piece.lstrip(), False)
                without_element = without_element + len(piece) if self._elements == before else 0
                limits.check("line_bytes", without_element, self.line)
        except expat.ExpatError as error:
            problem = expat.ErrorString(error.code)
            raise fault_at(error.lineno, f"the XML is malformed ({problem}).") from error
        try:
            parser.Parse("", True)
        except expat.ExpatError as error:
            raise fault_at(
                error.lineno, "the file is cut off inside its XML. Send the whole of it."
            ) from error
        self.graph.nodes.flush()
        self.graph.links.flush()
        return self.graph

    def _begin(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        if not self._elements and name != self._root:
            raise InputError(f"The XML begins with {quoted(name)}, and not with '{self._root}'.")
        self._elements += 1
        self._depth += 1
        if self._depth > self._upload.limits.nesting:
            self._upload.limits.check("nesting", self._depth, self.line)
        self.begin(name, attributes)

    def _end(self, name: str) -> None:
        self._depth -= 1
        self.end(name.rpartition(":")[2])

    def _check_doctype(self, _name: str, _system: object, _public: object, declares: bool) -> None:
        if declares:
            self._refuse_entities()

    def _refuse_entities(self, *_: object) -> None:
        raise fault_at(
            self.line,
            "the XML has a DOCTYPE with its own entities or declarations, which are never "
            "expanded. Remove it, and write their text in place.",
        )


def declare_type(records: Records, name: str, declared: str) -> None:
    """Note an attribute's type, in the words of GraphML and GEXF."""
    if declared.lower() in ("float", "double", "bigdecimal"):
        records.types[name] = "float"
    elif declared.lower() not in ("int", "integer", "long", "short", "byte", "boolean"):
        records.types[name] = "text"
