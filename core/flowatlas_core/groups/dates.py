"""Dates and times of day as people write them.

A cell is cut into its date, its clock and its zone. A column has few distinct dates and zones,
however long it is, so only those are read in Python.
"""

import re
import unicodedata
from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Counts, Floats, Indices
from flowatlas_core.errors import InputError, quoted
from flowatlas_core.formats import Table
from flowatlas_core.formats.strings import as_mask, first_marked, joined, matching, numbered

COMPACT = r"((?:19|20)\d\d)(0[1-9]|1[0-2])(?:([0-3]\d)(?:[T ]?(\d\d)(\d\d)(\d\d))?)?"
"""Dates like 202003, 20200304 and 20200304T101500."""

_PARTS = (
    r"(?is)^(?P<date>.*?)(?:(?:T|[\pZ,_]+)(?P<hour>\d\d?):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d(?:[.,]\d+)?))?\pZ*(?:(?P<half>[ap])\.?\pZ?m\.?)?"
    r"\pZ*(?P<zone>[a-z/_]*(?: ?[+-][\d:]+)?)(?P<year> \d{4})?(?: ?[(\[].*)?)?$"
)
_ZONE = re.compile(r"(?i)(?:Z|UTC?|GMT)? ?(?:([+-])([01]?\d)(?::?([0-5]\d))?)?")
# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_FILLER = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|st|nd|rd|th|of|at|de|er"
)
_FIRST_SHORT_YEAR = 1969


class _Written(NamedTuple):
    """A date whose month and day may yet have to change places."""

    year: int
    month: int
    day: int
    doubtful: bool = False


def parse_dates(table: Table, cells: pa.ChunkedArray, day_first: bool | None) -> Counts:
    """Return a column's times in microseconds from 1970 in UTC, the zone of those without one."""
    for iso_type in pa.timestamp("us"), pa.timestamp("us", "UTC"):
        try:
            cells[:100].cast(iso_type)
            return np.asarray(cells.cast(iso_type).cast(pa.int64()).to_numpy())
        except pa.ArrowInvalid:
            pass
    if matching(cells[:1], f"{COMPACT}.*")[0]:
        cells = pc.replace_substring_regex(cells, f"^{COMPACT}", r"\1-\2-\3 \4:\5:\6")
        cells = pc.replace_substring(cells, " ::", "")
    # Chunk by chunk, because the parts take several times the memory of the cells.
    dates, clocks, zones = zip(*map(_cut, cells.chunks), strict=True)
    days = _days(table, cells, joined(dates), day_first)
    seconds = np.concatenate(clocks) - _offsets(table, joined(zones))
    if (bad := first_marked(np.isnan(seconds))) is not None:
        raise table.fault(bad, f"{quoted(cells[bad])} has no valid time of day. Correct it.")
    return np.asarray(days * 86_400_000_000 + np.rint(seconds * 1e6).astype(np.int64))


def is_date(text: str) -> bool:
    """Whether a cell begins with a written date."""
    return _written(re.split(r"[T\s,_]+\d\d?:", text)[0]) is not None


def _cut(cells: pa.StringArray) -> tuple[pa.StringArray, Floats, pa.StringArray]:
    """Return the dates, the seconds since midnight (NaN where impossible) and the zones."""
    parts = pc.extract_regex(cells, _PARTS)

    def number(name: str) -> Floats:
        text = pc.replace_substring(parts.field(name), ",", ".")
        return np.asarray(pc.ascii_lpad(text, 1, "0").cast(pa.float64()).to_numpy())

    hour, minute, second = map(number, ("hour", "minute", "second"))
    half = pc.ascii_lower(parts.field("half"))
    has_half, afternoon = as_mask(pc.not_equal(half, "")), as_mask(pc.equal(half, "p"))
    seconds = 3600 * np.where(has_half, hour % 12 + 12 * afternoon, hour) + 60 * minute + second
    seconds[(has_half & (hour > 12)) | (minute > 59) | (second >= 61) | (seconds > 86_400)] = np.nan
    dates = pc.binary_join_element_wise(parts.field("date"), parts.field("year"), "")
    return dates, seconds, parts.field("zone")


def _days(
    table: Table, cells: pa.ChunkedArray, dates: pa.ChunkedArray, day_first: bool | None
) -> Counts:
    texts, which = numbered(dates)

    def fault(index: int, problem: str, field: str | None = None) -> InputError:
        row = _first_row(which, index)
        return table.fault(row, f"the time {quoted(cells[row])} {problem}", field)

    written: list[_Written] = []
    for index, text in enumerate(texts):
        if (parsed := _written(text.as_py())) is None:
            raise fault(index, "is no date. Write it like 2020-03-25 or 2020-03-25 14:30.")
        written.append(parsed)

    doubtful = [i for i, w in enumerate(written) if w.doubtful and w.day != w.month]
    if day_first is None and doubtful:
        telling = next((i for i in doubtful if max(written[i].day, written[i].month) > 12), None)
        if telling is None:
            raise fault(
                doubtful[0],
                "may begin with the day or the month, and no other date tells. "
                "Pass day_first=true or day_first=false.",
                "day_first",
            )
        day_first = written[telling].month > 12
        table.upload.warn(
            f"Dates were read with the {'day' if day_first else 'month'} first, as in "
            f"{quoted(texts[telling])} in line {table.lines[_first_row(which, telling)]}."
        )
    if any(each.year < 100 for each in written):
        table.upload.warn(
            "Years of two digits were taken to stand last, and to lie between "
            f"{_FIRST_SHORT_YEAR} and {_FIRST_SHORT_YEAR + 99}."
        )

    days = []
    for index, (year, month, day, in_doubt) in enumerate(written):
        if in_doubt and day_first:
            month, day = day, month
        if year < 100:
            year = _FIRST_SHORT_YEAR + (year - _FIRST_SHORT_YEAR) % 100
        try:
            days.append((date(year, month, day) - date(1970, 1, 1)).days)
        except ValueError:
            if in_doubt and day <= 12 < month:
                first = "day" if day_first else "month"
                problem = f"is no date with the {first} first. Write all dates in one order"
                raise fault(index, f"{problem}, and see 'day_first'.", "day_first") from None
            raise fault(index, "is no day of the calendar. Correct it.") from None
    return np.array(days, np.int64)[which]


def _written(text: str) -> _Written | None:
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text[:100].lower()))
    numbers = re.findall("[0-9]+", plain)
    words = [word for word in re.findall(r"[^\W0-9_]+", plain) if not _FILLER.fullmatch(word)]
    values = [int(number) for number in numbers]
    # Y is a number that can only be a year, and n any of one or two digits.
    shape = "".join(
        "n" if len(number) <= 2 else "Y" if len(number) == 4 and number[0] != "0" else "?"
        for number in numbers
    )
    if words:
        months = [
            month
            for month, names in enumerate(_MONTHS, 1)
            if len(words[0]) >= 3 and f" {words[0]}" in f" {names}"
        ]
        if len(words) > 1 or len(months) != 1 or shape not in ("Y", "Yn", "nY", "nn"):
            return None
        year, *day = values if shape[0] == "Y" else reversed(values)
        return _Written(year, months[0], day[0] if day else 1)
    match shape:
        case "Ynn":
            return _Written(values[0], values[1], values[2])
        case "Yn" | "nY":
            return _Written(max(values), min(values), 1)
        case "nnY" | "nnn" if len(numbers[2]) > 1:
            return _Written(values[2], values[0], values[1], doubtful=True)
    return None


def _offsets(table: Table, zones: pa.ChunkedArray) -> Counts:
    """Return the seconds by which each zone is ahead of UTC."""
    texts, which = numbered(zones)
    offsets = []
    for index, text in enumerate(texts):
        if (zone := _ZONE.fullmatch(text.as_py())) is None:
            raise table.fault(
                _first_row(which, index),
                f"the time zone {quoted(text)} is unknown or ambiguous. Write it like +01:00.",
            )
        sign, hours, minutes = zone.groups("0")
        offsets.append((-60 if sign == "-" else 60) * (60 * int(hours) + int(minutes)))
    return np.array(offsets, np.int64)[which]


def _first_row(which: Indices, index: int) -> int:
    return int((which == index).argmax())
