"""A text file in any usual encoding, read in blocks of UTF-8 with plain line ends."""

import codecs
import io
import re
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import IO, NamedTuple

import numpy as np

from flowatlas_core.errors import InputError, quoted
from flowatlas_core.formats.faults import fault_at
from flowatlas_core.formats.options import Limits

# Small enough that a step which holds the GIL is over in milliseconds.
BLOCK_BYTES = 2**21
_HEAD_CHARACTERS = 2**16

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARATION = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_NOT_CHARACTER_SETS = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "utf-7"}
_NUL = "the text holds a NUL character. Remove it, or pass the file's 'encoding'."
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


class Block(NamedTuple):
    """Whole lines, each with its line end, and the number of the first."""

    data: bytes
    line: int


class Text:
    """A file's characters. It can be read any number of times, but by one reader at a time."""

    def __init__(
        self, file: IO[bytes], encoding: str | None, limits: Limits, warn: Callable[[str], None]
    ):
        self._file = file
        self._limits = limits
        self._encoding = self._choose_encoding(encoding, warn)

    @cached_property
    def head(self) -> str:
        """The start of the text, from which its format is told. It may end inside a line."""
        head = ""
        for piece in self.pieces(_HEAD_CHARACTERS):
            head += piece
            if len(head) >= 16 * _HEAD_CHARACTERS or (
                len(head) >= _HEAD_CHARACTERS and head.count("\n") > 20
            ):
                return head
        if not head.strip():
            raise InputError("The file is empty.")
        if _is_binary(head):
            raise _binary()
        return head + "\n"

    def pieces(self, size: int) -> Iterator[str]:
        """Yield the text in pieces that end anywhere."""
        decoder = io.IncrementalNewlineDecoder(
            codecs.getincrementaldecoder(self._encoding)(), translate=True
        )
        self._file.seek(0)
        line = 1
        while True:
            data = self._file.read(size)
            try:
                piece = decoder.decode(data, final=not data)
            except UnicodeError as error:
                raise self._undecodable(self._encoding) from error
            if "\x00" in piece:
                line += piece.count("\n", 0, piece.index("\x00"))
                raise _binary() if _is_binary(piece) else fault_at(line, _NUL)
            line += piece.count("\n")
            # Files that were joined have byte order marks inside, and DOS files end in Ctrl-Z.
            yield piece.replace("\ufeff", "").replace("\x1a", "")
            if not data:
                return

    def blocks(self) -> Iterator[Block]:
        """Yield the text in blocks of whole lines."""
        rest, line = b"", 1
        for piece in self.pieces(BLOCK_BYTES):
            data = rest + piece.encode()
            ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
            lengths = np.diff(ends, prepend=-1, append=len(data)) - 1
            self._limits.check("line_bytes", int(lengths.max()), line + int(lengths.argmax()))
            whole = len(data) - int(lengths[-1])
            if whole:
                yield Block(data[:whole], line)
            rest, line = data[whole:], line + ends.size
        if rest:
            yield Block(rest + b"\n", line)

    def _choose_encoding(self, asked: str | None, warn: Callable[[str], None]) -> str:
        self._file.seek(0)
        start = self._file.read(4096)
        named = _character_set(asked) if asked is not None else None
        if asked is not None and named is None:
            raise InputError(
                f"The encoding {quoted(asked)} is unknown. Usual ones are utf-8, utf-16, "
                "windows-1252 and mac-roman.",
                field="encoding",
            )
        for mark, encoding in _MARKS.items():
            if start.startswith(mark):
                return encoding
        if named is not None and named != "utf-16":
            return named
        even, odd = start[0::2].count(0), start[1::2].count(0)
        if named or max(even, odd) > max(len(start) // 16, 8 * min(even, odd)):
            return "utf-16-be" if even > odd else "utf-16-le"
        if b"\x00" in start and _is_binary(start.decode("latin-1")):
            raise _binary()
        declaration = _DECLARATION.match(start)
        declared = _character_set(declaration[1].decode()) if declaration else None
        if declared is not None and not declared.startswith(("utf", "ascii")):
            return declared
        if self._first_bad_line("utf-8") is None:
            return "utf-8"
        if self._is_mostly_utf8():
            raise self._undecodable("utf-8")
        warn(
            "The file is not UTF-8, so it was read as Windows-1252. "
            "If names look wrong, pass 'encoding'."
        )
        return "cp1252"

    def _first_bad_line(self, encoding: str) -> int | None:
        decoder, line = codecs.getincrementaldecoder(encoding)(), 1
        self._file.seek(0)
        try:
            while data := self._file.read(BLOCK_BYTES):
                line += decoder.decode(data).count("\n")
            decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            return line + error.object[: error.start].count(b"\n")
        except UnicodeError:
            return line
        return None

    def _is_mostly_utf8(self) -> bool:
        """Tell UTF-8 with stray bytes from a code page, which is valid UTF-8 only by chance."""
        self._file.seek(0)
        valid = invalid = 0
        while data := self._file.read(BLOCK_BYTES):
            piece = data.decode(errors="replace")
            invalid += piece.count("\ufffd")
            valid += len(piece) - len(piece.encode("ascii", "ignore"))
        return valid - invalid >= invalid

    def _undecodable(self, encoding: str) -> InputError:
        return fault_at(
            self._first_bad_line(encoding) or 1,
            f"the text is not valid {encoding}. Pass the file's 'encoding', or save it as UTF-8.",
            "encoding",
        )


def _character_set(name: str) -> str | None:
    try:
        "".encode(name)  # refuses codecs that are not for text, such as zlib
        canonical = codecs.lookup(name).name
    except (LookupError, ValueError):
        return None
    return None if canonical in _NOT_CHARACTER_SETS else canonical


def _is_binary(text: str) -> bool:
    return len(_CONTROL.findall(text)) > 2 + len(text) / 20


def _binary() -> InputError:
    return InputError(
        "The file is binary, and of no format that can be read. "
        "If it is text, pass its 'encoding' or save it as UTF-8."
    )
