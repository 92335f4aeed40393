"""Where a table's header and first row are, and what its columns are usually called."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from flowatlas_core.formats.numbers import is_number

Cells = Sequence[str]

_MOST_TITLE_ROWS = 20
_PAIRED = re.compile(
    r"(node|vertex|v|id|gene|protein|user|person|actor|author|character|name|word|item|species"
    r"|interactor|city|country|airport|region|team|player)(?:id)?([12abijuvxy])(?:id)?"
)
_PAIRS = {"12", "ab", "ij", "uv", "xy"}


def plain_name(name: str) -> str:
    """Reduce a column's name to its letters and digits, in lower case."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def paired_columns(names: Cells) -> tuple[int, int] | None:
    """Find two columns that are named like `node1` and `node2`, or `gene_a` and `gene_b`."""
    parts = [(i, m) for i, name in enumerate(names) if (m := _PAIRED.fullmatch(plain_name(name)))]
    for index, (first, one) in enumerate(parts[:8]):
        for second, other in parts[index + 1 : 8]:
            if one[1] == other[1] and one[2] + other[2] in _PAIRS:
                return first, second
    return None


@dataclass(frozen=True)
class Vocabulary:
    """The column names by which a header is known."""

    usual: Collection[str] = ()
    """As `plain_name` gives them."""
    chosen: Collection[str | None] = ()
    """The columns that the user asked for."""
    enough: int = 2
    """How many usual names make a header."""

    def fits(self, row: Cells, below: Sequence[Cells]) -> bool:
        """Whether a row holds column names that this kind of table is expected to have."""
        names = {plain_name(cell) for cell in row}
        chosen = {plain_name(name) for name in self.chosen if name and not name.isdecimal()}
        if (chosen and chosen <= names) or sum(n in self.usual for n in names) >= self.enough:
            return True
        pair = paired_columns(row)
        if pair is None:
            return False
        # Above `node2 node3`, the row `node1 node2` is a link.
        sibling = re.compile(re.escape(plain_name(row[pair[0]])[:-1]) + r"(\d+|[a-z])")
        return not any(sibling.fullmatch(plain_name(cell)) for r in below for cell in r[:2])


@dataclass(frozen=True)
class Layout:
    title_rows: int
    header: bool
    guessed: bool = False
    """Whether the header was told from the types of cells, and not from its names."""


def find_layout(
    rows: Sequence[Cells], lines: Sequence[int], vocabulary: Vocabulary, header: bool | None
) -> Layout:
    """Tell from the first rows how many are a title, and whether a header follows."""
    if header is False:
        return Layout(0, header=False)
    for index, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        below = rows[index + 1 :]
        if not vocabulary.fits(row, below):
            continue
        if below and _filled(row) < min(map(_filled, below)) - 1:
            continue  # a title that happens to hold such a name
        set_apart = index > 0 and lines[index] > lines[index - 1] + 1
        if all(_filled(above) != _filled(row) for above in rows[:index]) or (
            (set_apart or index == 1) and not _recurs(rows[0], rows[1:])
        ):
            return Layout(index, header=True)

    title = 0
    while title < min(len(rows) - 1, _MOST_TITLE_ROWS) and _is_title(
        rows[title], rows[title + 1 :], lines[title + 1] > lines[title] + 1
    ):
        title += 1
    if header:
        return Layout(title, header=True)
    return Layout(title, _looks_like_header(rows[title], rows[title + 1 :]), guessed=True)


def _filled(row: Cells) -> int:
    return sum(map(bool, row))


def _recurs(row: Cells, below: Sequence[Cells]) -> bool:
    words = {cell for cell in row if cell and not is_number(cell)}
    return any(cell in words for other in below if other != row for cell in other)


def _is_title(row: Cells, below: Sequence[Cells], set_apart: bool) -> bool:
    usual = Counter(map(len, below)).most_common(1)[0][0]
    if not row[0] or is_number(row[0]) or _recurs(row[:2], below):
        return False
    if len(row) == 1:
        return usual > 1
    if len(row) == usual:
        # Two rows of text above numbers: only the second can be the header.
        return set_apart and len(below) > 1 and _looks_like_header(below[0], below[1:])
    if len(row) == usual - 1 and not set_apart:
        return False  # R leaves the corner out of its header
    numeric = all(is_number(cell) for other in below[-3:] for cell in other[:2])
    return numeric or (set_apart and not (len(row) == 3 and is_number(row[2])))


def _looks_like_header(row: Cells, below: Sequence[Cells]) -> bool:
    """Whether a row has the empty corner of a matrix, or is text above a column of numbers."""
    if not below:
        return False
    if not row[0] and len(row) > 2:
        return True
    names = [other[0] for other in below]
    if len(row) > 1 and not any(map(is_number, names)) and names in (list(row), list(row[1:])):
        return len(row) > 2 or len(below[0]) > 2
    if any(map(is_number, row)) or _recurs(row, below):
        return False
    columns = (
        [other[i] for other in below if len(other) > i] for i in range(min(len(row) + 1, 50))
    )
    return any(any(cells) and all(is_number(c) for c in cells if c) for cells in columns) and (
        len(row) >= max(map(len, below)) or len(row) > 2 or all(map(is_number, names))
    )
