"""Which of a table's columns hold the member, the group and the time."""

from collections.abc import Mapping

from flowatlas_core.errors import InputError, quoted, some_of
from flowatlas_core.formats import Table, Vocabulary
from flowatlas_core.formats.numbers import is_number
from flowatlas_core.formats.strings import matching
from flowatlas_core.groups.dates import is_date


def _with_ids(words: str) -> tuple[str, ...]:
    forms = ("{}id", "id{}", "{}", "{}s", "{}name")
    return tuple(form.format(word) for word in words.split() for form in forms)


_USUAL_NAMES = {
    "member": _with_ids(
        "member user person author participant account student customer actor "
        "mitglied benutzer membre utilisateur miembro usuario source"
    ),
    "group": _with_ids(
        "group community subreddit club team forum topic channel project organization "
        "organisation course gruppe groupe grupo target"
    ),
    "time": (
        *("joined", "joinedat", "joinedon", "joindate", "jointime", "datejoined", "time"),
        *("timestamp", "datetime", "date", "step", "period", "since", "created", "createdat"),
        *("createdutc", "ts", "when", "zeit", "datum", "fecha"),
    ),
}
_SAMPLE_ROWS = 20
_UNIX_TIME = r"[1-9]\d{8,9}(\d{3}){0,3}(\.\d+)?"


def vocabulary(choices: Mapping[str, str | None]) -> Vocabulary:
    """Return the names by which a log's header is known."""
    usual = {name for names in _USUAL_NAMES.values() for name in names}
    return Vocabulary(usual, tuple(choices.values()))


def choose_columns(table: Table, choices: Mapping[str, str | None]) -> dict[str, int]:
    """Find each column by the user's choice, by a usual name, or else by content and order."""
    columns: dict[str, int] = {}
    for role in sorted(choices, key=lambda role: choices[role] is None):
        column = table.find(choices[role], _USUAL_NAMES[role], role)
        if column is not None and column not in columns.values():
            columns[role] = column
        elif choices[role] is not None:
            raise InputError("'member', 'group' and 'time' must be different columns.", field=role)

    free = [
        column
        for column, cells in enumerate(table.columns)
        if column not in columns.values()
        # Below a header, a column without a name is a row index or a stray remark.
        and (table.names[column] if table.names else cells.null_count < len(table))
    ]
    guessed = [role for role in choices if role not in columns]
    if len(free) < len(guessed):
        row = " ".join(cells[0].as_py() or "" for cells in table.columns)
        raise table.fault(
            0,
            f"a log needs a member, a group and a time in three columns, but the row is "
            f"{quoted(row)}. Add what is missing, or pass the right 'delimiter'.",
        )
    if "time" in guessed:
        columns["time"] = _time_column(table, free, spare=len(free) > len(guessed))
        free.remove(columns["time"])
    for role in guessed:
        if role != "time":
            columns[role] = free.pop(0)

    in_order = [columns[role] for role in choices] == list(range(len(table.columns)))
    obvious = in_order and table.names is None and not _holds_unix_times(table, 0)
    if guessed and not obvious:
        table.upload.warn(
            f"Members are in {table.describe(columns['member'])}, groups in "
            f"{table.describe(columns['group'])} and times in {table.describe(columns['time'])}. "
            "For other columns, pass 'member', 'group' and 'time'."
        )
    if free:
        unused = [table.names[column] if table.names else column + 1 for column in free]
        table.upload.warn(f"Left out these columns: {some_of(unused, len(unused))}.")
    return columns


def _time_column(table: Table, free: list[int], *, spare: bool) -> int:
    """Prefer written dates; else take the last column, or the one that holds Unix times."""
    for column in reversed(free):
        cells = table.columns[column][:_SAMPLE_ROWS].drop_null().to_pylist()
        if 2 * sum(is_date(cell) and not is_number(cell) for cell in cells) > len(cells):
            return column
    unix = [column for column in free if _holds_unix_times(table, column)]
    if not spare:
        has_digits = matching(table.columns[free[-1]][:_SAMPLE_ROWS], r"[^\pL]*\d.*").any()
        return free[-1] if has_digits or not unix else unix[-1]
    if not unix:
        raise InputError(
            f"The table has {len(table.columns)} columns, and neither their names nor their "
            "values tell which holds the time. Pass 'time' as a name or a number from 1.",
            field="time",
        )
    return unix[-1]


def _holds_unix_times(table: Table, column: int) -> bool:
    return bool(matching(table.columns[column][:_SAMPLE_ROWS], _UNIX_TIME).all())
