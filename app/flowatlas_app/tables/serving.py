"""The reply to a request for a table, whoever holds it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import pyarrow as pa
import pyarrow.compute as pc
from fastapi import Depends, Path, Query, Request, Response
from pydantic import BaseModel
from pydantic_core import to_json

from flowatlas_app.downloads import download
from flowatlas_app.query import same_request
from flowatlas_app.tables.writers import write_delimited, write_parquet
from flowatlas_core.errors import InputError
from flowatlas_worker.complaints import unknown_name
from flowatlas_worker.store.tables import TableView

_PAGE_ROWS = 1000
_MEDIA_TYPES = {
    "csv": "text/csv",
    "tsv": "text/tab-separated-values",
    "parquet": "application/vnd.apache.parquet",
}


class TablePage(BaseModel):
    columns: list[str]
    rows: list[dict[str, Any]]
    total: int
    next: str | None


ANY_TABLE: dict[int | str, dict[str, Any]] = {
    200: {"model": TablePage, "content": {media_type: {} for media_type in _MEDIA_TYPES.values()}}
}


@dataclass
class _TableRequest:
    request: Request
    name: Annotated[
        str, Path(description="For a page of JSON; with `.csv`, `.tsv` or `.parquet` for a file.")
    ]
    limit: Annotated[
        int | None, Query(ge=1, le=100_000, description="By default 1000, and all for a file.")
    ] = None
    offset: Annotated[int, Query(ge=0, le=2**53 - 1)] = 0
    sort: Annotated[str | None, Query(description="A column, or `-column` for falling.")] = None
    verbatim: Annotated[
        bool, Query(description="Leave text that a spreadsheet would run as a formula unguarded.")
    ] = False

    def reply(self, open_table: Callable[[str], TableView]) -> Response:
        stem, _, extension = self.name.rpartition(".")
        table = open_table(stem if extension in _MEDIA_TYPES else self.name)
        if self.sort is not None:
            table = _sorted(table.whole(), self.sort)
        if extension not in _MEDIA_TYPES:
            return self._page(table)
        if self.limit or self.offset:
            table = TableView.of(table.read(self.offset, self.limit or table.rows))
        if extension == "parquet":
            content = write_parquet(table)
        else:
            delimiter = "," if extension == "csv" else "\t"
            content = write_delimited(table, delimiter, verbatim=self.verbatim)
        return download(self.name, _MEDIA_TYPES[extension], content)

    def _page(self, table: TableView) -> Response:
        rows = table.read(self.offset, self.limit or _PAGE_ROWS)
        stop = self.offset + rows.num_rows
        page = {
            "columns": rows.column_names,
            "rows": rows.to_pylist(),
            "total": table.rows,
            "next": same_request(self.request, offset=stop) if stop < table.rows else None,
        }
        return Response(to_json(page, inf_nan_mode="null"), media_type="application/json")


TableRequest = Annotated[_TableRequest, Depends()]


def _sorted(table: pa.Table, sort: str) -> TableView:
    """Sort by one column, keeping the order of equal rows, with undefined values last."""
    name = sort if sort in table.column_names else sort.removeprefix("-")
    if name not in table.column_names:
        raise InputError(unknown_name(name, table.column_names, "column"), field="sort")
    keys = table[name].combine_chunks()
    if pa.types.is_nested(keys.type):
        raise InputError(f"The column '{name}' holds lists, which have no order.", field="sort")
    order = pc.array_sort_indices(keys, order="ascending" if name == sort else "descending")
    table = table.combine_chunks()
    return TableView(table.num_rows, lambda offset, limit: table.take(order.slice(offset, limit)))
