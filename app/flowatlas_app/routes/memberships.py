"""Membership logs: who joined which group when."""

from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response

from flowatlas_app.auth import User
from flowatlas_app.bodies import FILE_BODY, Upload, with_upload
from flowatlas_app.context import Service
from flowatlas_app.query import Cascade, Page, Paging, UploadName
from flowatlas_app.replies import MembershipLog
from flowatlas_app.tables.serving import ANY_TABLE, TableRequest
from flowatlas_core.groups.log import LogOptions, read_log
from flowatlas_worker.errors import require_among
from flowatlas_worker.store.memberships import LogHandle, draft_log
from flowatlas_worker.store.models import LogRow
from flowatlas_worker.store.resources import delete_resource, fetch
from flowatlas_worker.store.tables import TableView

router = APIRouter(prefix="/memberships", tags=["memberships"])


@router.post("", status_code=201, openapi_extra=FILE_BODY)
async def upload_memberships(
    request: Request,
    response: Response,
    service: Service,
    user: User,
    options: Annotated[LogOptions, Depends()],
    name: UploadName = None,
) -> MembershipLog:
    """Read a table of member, group and time. `day_first` settles dates like 03/04/2020."""

    def store(upload: Upload) -> MembershipLog:
        log, warnings = read_log(upload.path, options, service.settings.file_limits)
        draft = draft_log(
            log,
            name=name or upload.name,
            owner=user.name,
            sha256=upload.sha256(),
            warnings=warnings,
        )
        return MembershipLog.of(draft.store(service.database))

    stored = await with_upload(request, service, store)
    response.headers["Location"] = f"/v1/memberships/{stored.id}"
    return stored


@router.get("")
def list_memberships(service: Service, paging: Paging) -> Page[MembershipLog]:
    return paging.page(service.database, LogRow, lambda rows: list(map(MembershipLog.of, rows)))


@router.get("/{id}")
def get_memberships(id: str, service: Service) -> MembershipLog:
    return MembershipLog.of(fetch(service.database, LogRow, id))


@router.delete("/{id}", status_code=204)
def delete_memberships(id: str, service: Service, user: User, cascade: Cascade = False) -> None:
    delete_resource(service.database, LogRow, id, user, cascade=cascade)


@router.get("/{id}/tables/{name}", responses=ANY_TABLE)
def get_memberships_table(id: str, service: Service, table: TableRequest) -> Response:
    """The one table, `memberships`, has the log as it was read: member, group and time."""
    log = LogHandle(service.database, fetch(service.database, LogRow, id))

    def open_table(name: str) -> TableView:
        require_among(name, ["memberships"], "log", "table")
        return log.table()

    return table.reply(open_table)
