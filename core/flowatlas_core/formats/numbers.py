"""Numbers and other typed values from the text of cells."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Counts, Floats, Indices, as_floats, as_indices
from flowatlas_core.errors import quoted
from flowatlas_core.formats.faults import fault_at
from flowatlas_core.formats.options import DecimalMark
from flowatlas_core.formats.strings import Strings, as_mask, contiguous, first_marked, matching
from flowatlas_core.formats.upload import Upload

PLAIN_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_GAP = "[ '’\xa0\u2009\u202f]"
_THOUSANDS = "[+-]?[1-9][0-9]{0,2}"
_WITH_POINT = rf"{PLAIN_NUMBER}|{_THOUSANDS}(?:(?:,|{_GAP})[0-9]{{3}})+(?:\.[0-9]*)?"
_WITH_COMMA = (
    PLAIN_NUMBER.replace(r"\.", ",") + rf"|{_THOUSANDS}(?:(?:\.|{_GAP})[0-9]{{3}})+(?:,[0-9]*)?"
)
_ANY_NUMBER = re.compile(f"{_WITH_POINT}|{_WITH_COMMA}")
_MISSING = pa.array(["", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None", "-"])


def is_number(cell: str) -> bool:
    return len(cell) < 400 and _ANY_NUMBER.fullmatch(cell) is not None


def parse_numbers(
    cells: Strings, lines: Indices, upload: Upload, *, semicolons: bool = False
) -> Floats:
    """Return the cells as numbers, with NaN for those that are empty or no number.

    The decimal mark is the one that fits the whole column. `semicolons` says that the file has
    the separator of places that write decimal commas.
    """
    decimal = upload.options.decimal
    if decimal == "point" or (decimal is None and not semicolons):
        try:
            return _floats(cells)
        except pa.ArrowInvalid:
            pass
    cells = pc.replace_substring(pc.utf8_trim_whitespace(cells), "−", "-")
    decimal = decimal or _decimal_mark(cells, lines, upload, semicolons)
    fits, grouping = (_WITH_COMMA, r"\.") if decimal == "comma" else (_WITH_POINT, ",")
    cells = pc.if_else(matching(cells, fits), cells, None)
    cells = pc.replace_substring_regex(cells, f"{grouping}|{_GAP}", "")
    return _floats(pc.replace_substring(cells, ",", "."))


def _floats(cells: Strings) -> Floats:
    return as_floats(cells.cast(pa.float64()).to_numpy(zero_copy_only=False))


def _decimal_mark(cells: Strings, lines: Indices, upload: Upload, semicolons: bool) -> DecimalMark:
    point, comma = matching(cells, _WITH_POINT), matching(cells, _WITH_COMMA)
    only_point, only_comma = first_marked(point & ~comma), first_marked(comma & ~point)
    if only_point is not None and (only_comma is None or only_point < only_comma):
        return "point"
    if only_comma is None:
        doubtful = first_marked(point & matching(cells, ".*[.,].*" if semicolons else ".*,.*"))
        if doubtful is None:
            return "point"
        if not semicolons or (point & matching(cells, r".*\..*")).any():
            raise fault_at(
                lines[doubtful],
                f"{quoted(cells[doubtful])} may have a decimal mark or a thousands separator. "
                "Pass decimal=point or decimal=comma.",
                "decimal",
            )
    upload.warn("Commas in numbers were read as decimal marks. If they are not, pass 'decimal'.")
    return "comma"


def parse_weights(
    cells: Strings, lines: Indices, upload: Upload, *, semicolons: bool = False, advice: str = ""
) -> Floats:
    """Return weights, with NaN for empty cells, or name the first that cannot be one."""
    weights = parse_numbers(cells, lines, upload, semicolons=semicolons)
    bad = first_marked(~((weights >= 0) & (weights < np.inf)) & as_mask(cells.is_valid()))
    if bad is not None:
        cell = cells[bad].as_py()
        problem = "negative" if weights[bad] < 0 else "not a finite number"
        if np.isnan(weights[bad]) and is_number(cell):
            problem = "written with another decimal mark than the rest (see 'decimal')"
        raise fault_at(
            lines[bad],
            f"the weight {quoted(cell)} is {problem}. "
            f"Correct it, or pass weighted=false to ignore the weights.{advice}",
        )
    return weights


def parse_whole_numbers(cells: Strings, lines: Indices, what: str) -> Counts:
    """Return numbers from 0 up, or name the first cell that is none."""
    fits = pc.and_(pc.ascii_is_decimal(cells), pc.less(pc.binary_length(cells), 19))
    bad = first_marked(~as_mask(fits))
    if bad is not None:
        found = quoted(cells[bad]) if cells[bad].is_valid else "nothing"
        raise fault_at(lines[bad], f"expected {what}, but found {found}.")
    return np.asarray(cells.cast(pa.int64()).to_numpy())


def parse_positions(cells: Strings, lines: Indices, what: str, count: int) -> Indices:
    """Turn numbers from 1 to `count` into positions from 0."""
    expected = f"{what} from 1 to {count:,}"
    numbers = parse_whole_numbers(cells, lines, expected)
    if (bad := first_marked((numbers < 1) | (numbers > count))) is not None:
        raise fault_at(lines[bad], f"expected {expected}, but found {numbers[bad]}.")
    return as_indices(numbers - 1)


def typed_values(
    cells: Strings, lines: Indices, upload: Upload, *, semicolons: bool = False
) -> pa.Array:
    """Return a column as integers, numbers or flags where all its values are, and else as text.

    Codes like `007` and digit strings too long for an integer stay text.
    """
    cells = contiguous(cells)
    known = pc.if_else(pc.is_in(cells, _MISSING), None, cells)
    present = as_mask(known.is_valid())
    if not present.any() or matching(known, "[+-]?0[0-9].*|-?[0-9]{20,}").any():
        return cells
    if matching(known, "-?[0-9]+")[present].all():
        try:
            return known.cast(pa.int64())
        except pa.ArrowInvalid:
            return cells
    if matching(known, "(?i)true|false")[present].all():
        return pc.equal(pc.ascii_lower(known), "true")
    if matching(known, _ANY_NUMBER.pattern)[present].all():
        numbers = parse_numbers(known, lines, upload, semicolons=semicolons)
        if np.isfinite(numbers[present]).all():
            return pa.array(numbers, mask=~present)
    return cells
