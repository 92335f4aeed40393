"""How a text table is written: what separates its cells, and which lines are comments."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from flowatlas_core.formats.faults import counted
from flowatlas_core.formats.numbers import is_number
from flowatlas_core.formats.options import Delimiter
from flowatlas_core.formats.rows import BLANKS, Comments, Rows, split_rows
from flowatlas_core.formats.tables.header import Vocabulary
from flowatlas_core.formats.text import Block
from flowatlas_core.formats.upload import Upload

# In order of trust: a tab is rarely part of a name, and a space often is.
SEPARATORS: dict[Delimiter, str] = {
    "tab": "\t",
    "semicolon": ";",
    "comma": ",",
    "pipe": "|",
    "space": BLANKS,
}
_SAMPLE_LINES = 500
_EXCEL_HINT = re.compile(r'"?sep=([\t;,|])"?\n', re.IGNORECASE)
_SPACED_COMMENT = re.compile(r" *(#[ #]|%[ %]|[#%]$)")
_ENCLOSED = re.compile(r"""(?<![^\s,;|])("[^"]*(?:""[^"]*)*"|\{['}][^\n]*)""")


@dataclass(frozen=True)
class Dialect:
    separator: str
    comments: Comments
    preamble: list[str]
    """The comment lines before the first row, without their marks."""

    def rows(self, upload: Upload) -> Iterator[Rows]:
        """Split the whole file."""
        blocks = upload.text.blocks()
        if _EXCEL_HINT.match(upload.text.head):
            first = next(blocks)
            blocks = chain([Block(first.data.partition(b"\n")[2], 2)], blocks)
        unspaced = 0
        for rows in split_rows(blocks, self.separator, self.comments, upload.limits):
            unspaced += rows.unspaced_comments
            yield rows
        if unspaced and upload.options.comments is None:
            upload.warn(
                f"Skipped {counted(unspaced, 'line')} beginning with # or % as comments. "
                "If ids begin so, pass comments=false."
            )

    def split(self, line: str) -> list[str]:
        """Split a line without quotes."""
        return _split(line, self.separator)


def find_dialect(upload: Upload, vocabulary: Vocabulary) -> Dialect:
    """Tell the dialect from the first lines, as far as the options leave it open."""
    options, head = upload.options, upload.text.head
    lines = [line for line in head.split("\n")[:-1] if line.strip()] or [head]
    # What is inside quotes says nothing about the separator.
    masked = _ENCLOSED.sub(
        lambda cell: re.sub(r'[\s,;|"]', "_", cell[0]).strip("_") or "_",
        "\n".join([line for line in lines if not _SPACED_COMMENT.match(line)][:_SAMPLE_LINES]),
    )
    sample = [line for line in masked.split("\n") if line.strip(" \t,;|")]
    unmarked = [line for line in sample if not _is_marked(line)]

    if options.delimiter is not None:
        separator = SEPARATORS[options.delimiter]
    elif hint := _EXCEL_HINT.match(head):
        separator = hint[1]
    else:
        separator = _find_separator(unmarked or sample, vocabulary, upload)

    comments = options.comments
    if comments is None:
        later_cells = (cell for line in sample for cell in _split(line, separator)[1:2])
        hashtags = any(re.match(r"#\w", cell) for cell in later_cells)
        numbered_header = separator != BLANKS and head.startswith("#" + separator)
        comments = not (hashtags or numbered_header or (len(sample) > 1 and not unmarked))
    first_row = next((i for i, line in enumerate(lines) if not _is_marked(line)), len(lines))
    preamble = [
        line.strip().lstrip("#%").strip()
        for line in lines[:first_row]
        if comments or _SPACED_COMMENT.match(line)
    ]
    return Dialect(separator, Comments.ALL if comments else Comments.SPACED, preamble)


def _is_marked(line: str) -> bool:
    return line.lstrip().startswith(("#", "%"))


def _split(line: str, separator: str) -> list[str]:
    return line.split() if separator == BLANKS else [cell.strip() for cell in line.split(separator)]


def _find_separator(lines: list[str], vocabulary: Vocabulary, upload: Upload) -> str:
    marks = [mark for mark in SEPARATORS.values() if mark != BLANKS]
    for index, line in enumerate(lines[:20]):
        for mark in marks:
            below = lines[index:]
            if mark in line and _in_most(mark, below) and vocabulary.fits(_split(line, mark), []):
                return BLANKS if _blanks_fit_better(mark, below) else mark
    fitting = [mark for mark in marks if _in_most(mark, lines)]
    fitting = [mark for mark in fitting if not _blanks_fit_better(mark, lines)]
    if not fitting:
        return BLANKS
    best = max(fitting, key=lambda mark: _evenness(mark, lines))
    if any(
        mark != best
        and _evenness(mark, lines) == len(lines)
        and not all(is_number(cell) for cell in _split(lines[-1], best) if mark in cell)
        for mark in fitting
    ):
        name = next(name for name, mark in SEPARATORS.items() if mark == best)
        upload.warn(f"Cells were split at each {name}. If that is wrong, pass 'delimiter'.")
    return best


def _in_most(mark: str, lines: list[str]) -> bool:
    return 2 * sum(mark in line.strip() for line in lines) > len(lines)


def _evenness(mark: str, lines: list[str]) -> int:
    """Count the lines that have the commonest number of cells."""
    return max(Counter(line.count(mark) for line in lines if mark in line).values())


def _blanks_fit_better(mark: str, lines: list[str]) -> bool:
    """Whether the mark is only one blank among others, a decimal comma, or a part of ids."""
    rows = [line.split() for line in lines]
    if mark == "\t":
        return _mixes_blanks(lines, rows)
    if any(len(row) < 2 for row in rows):
        return False
    holders = [(i, cell) for row in rows for i, cell in enumerate(row) if mark in cell]
    if mark == "," and all(i >= 2 and is_number(cell) for i, cell in holders):
        return True
    # Ids like sp|P04637 have the mark inside, at both ends of a link.
    return all(mark in row[0].strip(mark) and mark in row[1].strip(mark) for row in rows)


def _mixes_blanks(lines: list[str], rows: list[list[str]]) -> bool:
    """Whether spaces separate cells beside tabs, and are not parts of names."""
    has_gaps = any(re.search(r"^\t|\t\t", line.rstrip()) for line in lines)
    if not has_gaps and all(is_number(cell) for row in rows for cell in row):
        return True
    if len({len(row) for row in rows}) > 1:
        return False
    if any("\t" not in line.strip() for line in lines[1:]) or (has_gaps and len(rows[0]) <= 3):
        return True
    # In "a<tab>b 2", b is known for an id of its own by standing first in another line.
    return all(re.fullmatch(r" *\S+ *\t *\S+ +[0-9.]+\s*", line) for line in lines) and bool(
        {row[0] for row in rows} & {row[1] for row in rows}
    )
