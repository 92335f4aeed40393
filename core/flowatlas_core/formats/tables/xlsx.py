"""A sheet of an xlsx workbook as rows of text."""

import re
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import islice

import numpy as np
import pyarrow as pa
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from flowatlas_core.arrays import as_indices
from flowatlas_core.errors import InputError, did_you_mean, quoted, some_of
from flowatlas_core.formats.faults import damaged_on
from flowatlas_core.formats.rows import Rows
from flowatlas_core.formats.tables.header import plain_name
from flowatlas_core.formats.text import BLOCK_BYTES
from flowatlas_core.formats.upload import ARCHIVE_ERRORS, Upload

_BYTES_PER_CELL = 32
_CELLS_PER_BLOCK = 2**16
_COLUMN = re.compile(rb"""r\s*=\s*["']([A-Za-z]+)[0-9]""")
_ROW = re.compile(rb"""r\s*=\s*["'][A-Za-z]*([0-9]+)["']""")


def read_sheet(upload: Upload, preferred: Collection[str]) -> Iterator[Rows]:
    """Yield the rows of the sheet that the options name, or else of the likeliest one."""
    with damaged_on((*ARCHIVE_ERRORS, CalamineError), "workbook"), _panics_as_errors():
        _check_size(upload)
        upload.file.seek(0)
        sheet = _choose_sheet(CalamineWorkbook.from_filelike(upload.file), upload, preferred)
        if sheet.start is None:
            return
        numbered_rows = enumerate(sheet.iter_rows(), 1)
        while block := list(islice(numbered_rows, _CELLS_PER_BLOCK // sheet.width + 1)):
            cells: list[str] = []
            sizes, lines = [], []
            for line, values in block:
                row = [_as_text(value) for value in values]
                while row and not row[-1]:
                    row.pop()
                if row and not row[0].startswith("# "):
                    cells += row
                    sizes.append(len(row))
                    lines.append(line)
            starts = as_indices(np.cumsum(sizes) - sizes)
            yield Rows(pa.array(cells, pa.string()), starts, as_indices(sizes), as_indices(lines))


@contextmanager
def _panics_as_errors() -> Iterator[None]:
    """Calamine is written in Rust, whose panics are no `Exception` and cannot be imported."""
    try:
        yield
    except BaseException as error:
        if type(error).__name__ != "PanicException":
            raise
        raise CalamineError(str(error)) from error


def _check_size(upload: Upload) -> None:
    """Refuse a workbook before it is loaded.

    A sheet takes memory for its empty cells too, and for a copy of a shared text in each cell.
    """
    with zipfile.ZipFile(upload.file) as archive:
        upload.limits.check("unpacked_bytes", sum(info.file_size for info in archive.infolist()))
        longest_text = text_cells = 0
        for info in archive.infolist():
            width = height = 0
            data = b""
            with archive.open(info) as member:
                while chunk := member.read(BLOCK_BYTES // 8):
                    data = data[-64:] + chunk
                    width = max([width, *map(_column_number, set(_COLUMN.findall(data)))])
                    height = max([height, *(int(row[:12]) for row in set(_ROW.findall(data)))])
                    text_cells += chunk.count(b't="s"') + chunk.count(b"t='s'")
            upload.limits.check("unpacked_bytes", width * height * _BYTES_PER_CELL)
            if info.filename.lower().endswith("sharedstrings.xml"):
                longest_text = max(map(len, archive.read(info).split(b"<si>")[1:]), default=0)
        upload.limits.check("unpacked_bytes", longest_text * text_cells)


def _column_number(letters: bytes) -> int:
    return sum((letter & 31) * 26**place for place, letter in enumerate(letters[:-9:-1]))


def _choose_sheet(
    workbook: CalamineWorkbook, upload: Upload, preferred: Collection[str]
) -> CalamineSheet:
    names, choice = workbook.sheet_names, upload.options.sheet
    if choice is not None:
        by_choice = {str(number): name for number, name in enumerate(names, 1)}
        by_choice |= {name.casefold(): name for name in names}
        if choice.casefold() not in by_choice:
            raise InputError(
                f"The workbook has no sheet {quoted(choice)}.{did_you_mean(choice, names)} "
                f"Its sheets are {some_of(names, len(names))}.",
                field="sheet",
            )
        return workbook.get_sheet_by_name(by_choice[choice.casefold()])
    visible = [s.name for s in workbook.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    for name in sorted(visible, key=lambda name: plain_name(name) not in preferred):
        sheet = workbook.get_sheet_by_name(name)
        if sheet.width > 1:
            if len(names) > 1:
                upload.warn(
                    f"Read sheet {quoted(name)} of {some_of(names, len(names))}. "
                    "For another, pass 'sheet'."
                )
            return sheet
    raise InputError("The workbook is empty: no visible sheet has two columns.")


def _as_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e18:
        return str(int(value))
    if isinstance(value, datetime):
        return value.isoformat(" ")
    return str(value).replace("\x00", "").strip()
