"""Node attributes, added to a network after its upload."""

from typing import Annotated

from anyio import to_thread
from fastapi import APIRouter, Depends, Request

from flowatlas_app.auth import User
from flowatlas_app.bodies import FILE_BODY, Upload, with_upload
from flowatlas_app.context import Service
from flowatlas_app.query import Cascade
from flowatlas_app.replies import Reply
from flowatlas_core.formats import AttributeOptions, read_attributes
from flowatlas_worker.store.networks import add_attributes, open_network, remove_attribute

router = APIRouter(prefix="/networks/{id}/attributes", tags=["networks"])


class AddedAttributes(Reply):
    attributes: list[str]
    matched: int
    """How many of the network's nodes the file names. The others have no value."""
    nodes: int
    owner: str | None
    warnings: list[str]


@router.post("", status_code=201, openapi_extra=FILE_BODY)
async def upload_attributes(
    id: str,
    request: Request,
    service: Service,
    user: User,
    options: Annotated[AttributeOptions, Depends()],
) -> AddedAttributes:
    """Add each column of a node table, or a `.clu` or `.tree` file under `name`."""
    network = await to_thread.run_sync(open_network, service.database, id)

    def store(upload: Upload) -> AddedAttributes:
        limits = service.settings.file_limits
        reading = read_attributes(upload.path, network.load(), options, limits)
        add_attributes(service.database, id, reading.attributes, user.name)
        return AddedAttributes.from_row(
            reading, attributes=list(reading.attributes), nodes=network.nodes, owner=user.name
        )

    return await with_upload(request, service, store)


@router.delete("/{name:path}", status_code=204)
def delete_attribute(
    id: str, name: str, service: Service, user: User, cascade: Cascade = False
) -> None:
    remove_attribute(service.database, id, name, user, cascade=cascade)
