"""An uploaded file, taken out of its compression and told apart from what is no data at all."""

import bz2
import gzip
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from tempfile import TemporaryFile
from typing import IO, Literal

from flowatlas_core.errors import InputError, some_of
from flowatlas_core.formats.faults import damaged_on
from flowatlas_core.formats.options import Limits, TableOptions
from flowatlas_core.formats.text import Text

# RuntimeError is how zipfile reports a password and an unknown method.
ARCHIVE_ERRORS = (
    OSError,
    EOFError,
    ValueError,
    OverflowError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
)
_MOST_WRAPPINGS = 3
_COPY_BYTES = 2**20

_UNREADABLE = {
    rb"%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a[^\n]{0,8}\x00": "an image",
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Office file (such as .xls)",
    rb"\{\\rtf": "a rich text (RTF) document",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "an archive other than gzip, bzip2, xz or zip",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"\x93NUMPY": "a NumPy array",
    rb"\x89HDF|MATLAB \d\.\d MAT": "an HDF5 or MATLAB file",
    rb"RD[XA]\d\n|X\n\x00": "an R data file",
    rb"SQLite format 3": "an SQLite database",
    rb"(?i)\s*<(!doctype\s+html|html[\s>])": "a web page (HTML), as a failed download leaves",
    rb"version https://git-lfs": "a Git LFS pointer, without the data that it points to",
}
_OTHER_DOCUMENTS = {
    "word/document.xml": "a Word document",
    "content.xml": "an OpenDocument file",
    "xl/workbook.bin": "a binary Excel workbook",
}


@dataclass
class Upload:
    """An unpacked file, with the limits on it and the warnings that reading it has given."""

    file: IO[bytes]
    kind: Literal["text", "xlsx", "parquet"]
    options: TableOptions
    limits: Limits
    warnings: list[str] = field(default_factory=list)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    @cached_property
    def text(self) -> Text:
        if self.kind != "text":
            raise InputError(
                f"The file is {self.kind}, which holds a table. Leave out 'format'.", field="format"
            )
        return Text(self.file, self.options.encoding, self.limits, self.warn)


@contextmanager
def open_upload(path: Path | str, options: TableOptions, limits: Limits) -> Iterator[Upload]:
    """Open a file, unpacking it into a temporary one where it is compressed."""
    with ExitStack() as stack:
        file: IO[bytes] = stack.enter_context(Path(path).open("rb"))
        for _ in range(_MOST_WRAPPINGS + 1):
            with damaged_on((*ARCHIVE_ERRORS, tarfile.TarError), "archive"):
                content = _content(file)
                if content is None:
                    break
                with content:
                    file = stack.enter_context(TemporaryFile())
                    while chunk := content.read(_COPY_BYTES):
                        limits.check("unpacked_bytes", file.tell() + len(chunk))
                        file.write(chunk)
        else:
            raise InputError("The file is an archive inside several others. Unpack it first.")
        kind = _kind(_start_of(file))
        _check_applicable(kind, options)
        yield Upload(file, kind, options, limits)


def _check_applicable(kind: str, options: TableOptions) -> None:
    if options.sheet is not None and kind != "xlsx":
        raise InputError("'sheet' applies to xlsx workbooks. Leave it out.", field="sheet")
    for name in ("encoding", "delimiter", "comments"):
        if getattr(options, name) is not None and kind != "text":
            raise InputError(f"'{name}' applies to text files. Leave it out.", field=name)
    if options.header is False and kind == "parquet":
        raise InputError("A Parquet file's columns have names. Leave out 'header'.", field="header")


def _start_of(file: IO[bytes]) -> bytes:
    file.seek(0)
    start = file.read(512)
    file.seek(0)
    return start


def _content(file: IO[bytes]) -> IO[bytes] | gzip.GzipFile | None:
    """Open what is inside a compressed file, or return None if it is not one."""
    start = _start_of(file)
    if start.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=file, mode="rb")
    if re.match(rb"BZh\d1AY&SY", start):
        return bz2.BZ2File(file)
    if start.startswith(b"\xfd7zXZ"):
        return lzma.LZMAFile(file)
    if start[257:263] in (b"ustar\x00", b"ustar ") and b"\x00" in start:
        tar = tarfile.TarFile(fileobj=file)
        return tar.extractfile(_only_file([member.name for member in tar if member.isfile()]))
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = zipfile.ZipFile(file)
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            return None
        for name in _OTHER_DOCUMENTS.keys() & names:
            raise _unreadable(_OTHER_DOCUMENTS[name])
        return archive.open(_only_file([name for name in names if not name.endswith("/")]))
    return None


def _only_file(names: list[str]) -> str:
    """Return the one member of an archive that its operating system did not add."""
    clutter = re.compile(r"\._.*|\.DS_Store|Thumbs\.db|desktop\.ini")
    names = [name for name in names if not clutter.fullmatch(PurePosixPath(name).name)]
    if not names:
        raise InputError("The archive is empty.")
    if len(names) > 1:
        raise InputError(
            f"The archive holds several files: {some_of(names, len(names))}. Send one alone."
        )
    return names[0]


def _kind(start: bytes) -> Literal["text", "xlsx", "parquet"]:
    if start.startswith(b"PK\x03\x04"):
        return "xlsx"
    # PAR1 is also the name of a gene, so look at what follows.
    if re.match(rb"PAR1[^\t\n\r -~]", start):
        return "parquet"
    for signature, what in _UNREADABLE.items():
        if re.match(signature, start):
            raise _unreadable(what)
    return "text"


def _unreadable(what: str) -> InputError:
    return InputError(f"The file is {what}. Send the data itself, for example as CSV or xlsx.")
