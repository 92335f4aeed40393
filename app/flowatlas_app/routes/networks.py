"""Networks: uploading, listing, deleting, and their tables and files."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response

from flowatlas_app.auth import User
from flowatlas_app.bodies import FILE_BODY, Upload, with_upload
from flowatlas_app.context import Service
from flowatlas_app.downloads import ANY_FILE, download
from flowatlas_app.query import Cascade, Page, Paging, UploadName
from flowatlas_app.replies import Network
from flowatlas_app.tables.serving import ANY_TABLE, TableRequest
from flowatlas_core.formats import ReadOptions, read_network, write_graphml, write_pajek
from flowatlas_worker.errors import require_among
from flowatlas_worker.store.blobs import BlobReader
from flowatlas_worker.store.database import Database
from flowatlas_worker.store.models import NetworkRow
from flowatlas_worker.store.networks import GENERATED, attributes_of, draft_network, open_network
from flowatlas_worker.store.resources import delete_resource, fetch
from flowatlas_worker.store.tables import TableView

router = APIRouter(prefix="/networks", tags=["networks"])

_EXPORTS: dict[str, tuple[str, Callable[..., Iterator[bytes]]]] = {
    "network.graphml": ("application/graphml+xml", write_graphml),
    "network.net": ("text/plain", write_pajek),
    "network-renumbered.net": ("text/plain", partial(write_pajek, renumber=True)),
}


@router.post("", status_code=201, openapi_extra=FILE_BODY)
async def upload_network(
    request: Request,
    response: Response,
    service: Service,
    user: User,
    options: Annotated[ReadOptions, Depends()],
    name: UploadName = None,
) -> Network:
    """Read a network from a file. What the query leaves out is told from the content."""

    def store(upload: Upload) -> Network:
        reading = read_network(upload.path, options, service.settings.file_limits)
        draft = draft_network(
            reading.network,
            name=name or upload.name,
            owner=user.name,
            format=reading.format,
            merged_links=reading.merged_links,
            warnings=reading.warnings,
            original=(upload.file, upload.sha256()),
        )
        return Network.of(draft.store(service.database), list(reading.network.attributes))

    network = await with_upload(request, service, store)
    response.headers["Location"] = f"/v1/networks/{network.id}"
    return network


@router.get("")
def list_networks(service: Service, paging: Paging) -> Page[Network]:
    return paging.page(
        service.database, NetworkRow, lambda rows: _described(service.database, rows)
    )


@router.get("/{id}")
def get_network(id: str, service: Service) -> Network:
    return _described(service.database, [fetch(service.database, NetworkRow, id)])[0]


@router.delete("/{id}", status_code=204)
def delete_network(id: str, service: Service, user: User, cascade: Cascade = False) -> None:
    delete_resource(service.database, NetworkRow, id, user, cascade=cascade)


@router.get("/{id}/tables/{name}", responses=ANY_TABLE)
def get_network_table(id: str, service: Service, table: TableRequest) -> Response:
    """`nodes` has the nodes with their attributes, and `links` has source, target and weight."""
    network = open_network(service.database, id)

    def open_table(name: str) -> TableView:
        require_among(name, ["nodes", "links"], "network", "table")
        return network.node_table() if name == "nodes" else network.link_table()

    return table.reply(open_table)


@router.get("/{id}/files/{name}", response_class=Response, responses=ANY_FILE)
def get_network_file(id: str, name: str, service: Service) -> Response:
    """`original` is the upload; `network.graphml`, `network.net` and `network-renumbered.net`
    are written from the store.
    """
    row = fetch(service.database, NetworkRow, id)
    uploaded = [] if row.format == GENERATED else ["original"]
    require_among(name, [*uploaded, *_EXPORTS], "network", "file")
    if name == "original":
        content = BlobReader(service.database, id, name).chunks()
        return download(row.name or name, "application/octet-stream", content)
    network = open_network(service.database, id).load_with_attributes()
    media_type, write = _EXPORTS[name]
    return download(name, media_type, write(network))


def _described(database: Database, rows: Sequence[NetworkRow]) -> list[Network]:
    with database.session() as session:
        attributes = attributes_of(session, [row.id for row in rows])
    return [Network.of(row, list(attributes[row.id])) for row in rows]
