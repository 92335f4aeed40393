"""Networks and their attributes in the database."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import IO

import numpy as np
import pyarrow as pa
from sqlalchemy import select
from sqlalchemy.orm import Session

from flowatlas_core.errors import InputError, did_you_mean, quoted, some_of
from flowatlas_core.formats import beside
from flowatlas_core.network import Network
from flowatlas_worker.errors import ConflictError, NotFoundError
from flowatlas_worker.store.database import Database, NewBlob
from flowatlas_worker.store.digests import json_sha256, table_sha256
from flowatlas_worker.store.models import AttributeRow, NetworkRow, Resource, new_id
from flowatlas_worker.store.resources import Draft, fetch, find, remove
from flowatlas_worker.store.tables import TableView, open_table, read_column, table_blob
from flowatlas_worker.store.users import Caller

GENERATED = "generated"
"""The format of a network that a job made."""

_ALWAYS_LOADED = ("label", "side")


class NetworkHandle:
    """A `StoredNetwork`. It tells `on_use` of the attributes that results come to depend on."""

    def __init__(
        self, database: Database, row: NetworkRow, on_use: Callable[[Resource], None] | None = None
    ):
        self.id, self.nodes, self.links = row.id, row.nodes, row.links
        self.directed, self.weighted, self.bipartite = row.directed, row.weighted, row.bipartite
        self._database, self._on_use = database, on_use
        with database.session() as session:
            self._attributes = attributes_of(session, [row.id])[row.id]
        self.attribute_names: Sequence[str] = list(self._attributes)
        self._always_loaded = [name for name in _ALWAYS_LOADED if name in self._attributes]
        for name in self._always_loaded:
            self._use(name)

    @cached_property
    def ids(self) -> pa.StringArray:
        return read_column(self._database, self.id, "nodes")

    def load(self) -> Network:
        return self._network

    def load_with_attributes(self) -> Network:
        return replace(self.load(), attributes=self.attributes(self.attribute_names))

    def attribute(self, name: str, field: str) -> pa.Array:
        if name not in self._attributes:
            raise InputError(_no_attribute(name, self.attribute_names), field=field)
        return read_column(self._database, self._use(name).id, "values")

    def attributes(self, names: Iterable[str]) -> dict[str, pa.Array]:
        return {name: self.attribute(name, "attribute") for name in names}

    def node_table(self) -> TableView:
        attributes = beside(self.attributes(self.attribute_names), ["node"])
        return TableView.of(pa.table({"node": self.ids, **attributes}))

    def link_table(self) -> TableView:
        numbered = open_table(self._database, self.id, "links")

        def read(offset: int, limit: int) -> pa.Table:
            links = numbered.read(offset, limit)
            ends = {end: self.ids.take(links[end]) for end in ("source", "target")}
            return pa.table({**ends, "weight": links["weight"]})

        return TableView(numbered.rows, read)

    def _use(self, name: str) -> AttributeRow:
        if self._on_use:
            self._on_use(self._attributes[name])
        return self._attributes[name]

    @cached_property
    def _network(self) -> Network:
        sources, targets = np.empty(self.links, np.int32), np.empty(self.links, np.int32)
        weights, start = np.empty(self.links), 0
        # In batches, as Arrow would keep the memory of a whole table long after its use.
        for batch in open_table(self._database, self.id, "links").batches():
            rows = slice(start, start := start + batch.num_rows)
            sources[rows], targets[rows], weights[rows] = batch.columns
        return Network(
            self.ids,
            sources,
            targets,
            weights,
            directed=self.directed,
            weighted=self.weighted,
            bipartite=self.bipartite,
            attributes=self.attributes(self._always_loaded),
        )


def open_network(database: Database, network_id: str) -> NetworkHandle:
    return NetworkHandle(database, fetch(database, NetworkRow, network_id))


def draft_network(
    network: Network,
    *,
    name: str | None,
    owner: str | None,
    format: str = GENERATED,
    merged_links: int = 0,
    warnings: Sequence[str] = (),
    original: tuple[IO[bytes], str] | None = None,
) -> Draft[NetworkRow]:
    """Prepare a network for storing, with the uploaded file and its sha256 if there is one."""
    network_id = new_id("net")
    nodes = pa.table({"node": network.ids})
    links = pa.table(
        {"source": network.sources, "target": network.targets, "weight": network.weights}
    )
    attributes, blobs = _draft_attributes(network_id, network.attributes, owner)
    blobs += [table_blob(network_id, "nodes", nodes), table_blob(network_id, "links", links)]
    if original:
        content, sha256 = original
        blobs.append(NewBlob(network_id, "original", content))
    else:
        values = [table_sha256(nodes), table_sha256(links), *(a.sha256 for a in attributes)]
        sha256 = json_sha256([network.directed, *values])
    row = NetworkRow(
        id=network_id,
        name=name,
        owner=owner,
        sha256=sha256,
        warnings=list(warnings),
        format=format,
        nodes=network.node_count,
        links=network.link_count,
        directed=network.directed,
        weighted=network.weighted,
        bipartite=network.bipartite,
        components=int(network.components.max()) + 1,
        self_links=int(np.count_nonzero(network.sources == network.targets)),
        merged_links=merged_links,
    )
    return Draft(row, blobs, attributes)


def _draft_attributes(
    network_id: str, columns: Mapping[str, pa.Array], owner: str | None
) -> tuple[list[AttributeRow], list[NewBlob]]:
    rows, blobs = [], []
    # Sorted ids keep the columns in their order.
    ids = sorted(new_id("attr") for _ in columns)
    for row_id, (name, values) in zip(ids, columns.items(), strict=True):
        if "\0" in name or len(name) > 200:
            raise InputError(
                f"{quoted(name)} cannot name an attribute: a name has at most 200 characters, "
                "and no NUL. Rename it in the file."
            )
        table = pa.table({"value": values})
        sha256 = table_sha256(table)
        rows.append(
            AttributeRow(id=row_id, parent_id=network_id, name=name, owner=owner, sha256=sha256)
        )
        blobs.append(table_blob(row_id, "values", table))
    return rows, blobs


def attributes_of(
    session: Session, network_ids: Sequence[str]
) -> dict[str, dict[str, AttributeRow]]:
    """Map each network to its attributes by name, oldest first."""
    found: dict[str, dict[str, AttributeRow]] = {network_id: {} for network_id in network_ids}
    query = select(AttributeRow).where(AttributeRow.parent_id.in_(network_ids))
    for row in session.scalars(query.order_by(AttributeRow.id)):
        found[str(row.parent_id)][str(row.name)] = row
    return found


def attribute_id(database: Database, network_id: str, name: str) -> str | None:
    query = select(AttributeRow.id).filter_by(parent_id=network_id, name=name)
    with database.connection() as connection:
        return connection.scalar(query)


def add_attributes(
    database: Database, network_id: str, columns: Mapping[str, pa.Array], owner: str | None
) -> None:
    rows, blobs = _draft_attributes(network_id, columns, owner)
    with database.transaction(blobs) as session:
        find(session, NetworkRow, network_id)
        taken = [
            name for name in attributes_of(session, [network_id])[network_id] if name in columns
        ]
        if taken:
            raise ConflictError(
                f"The network already has the attribute {some_of(taken, len(taken))}. "
                "Choose another name, or delete that attribute first."
            )
        session.add_all(rows)


def remove_attribute(
    database: Database, network_id: str, name: str, caller: Caller, *, cascade: bool
) -> None:
    with database.transaction() as session:
        network = find(session, NetworkRow, network_id)
        attributes = attributes_of(session, [network_id])[network_id]
        if name not in attributes:
            raise NotFoundError(_no_attribute(name, list(attributes)))
        if name == "side" and network.bipartite:
            raise ConflictError("A bipartite network cannot do without its attribute 'side'.")
        remove(session, attributes[name], caller, cascade=cascade)


def _no_attribute(name: str, known: Sequence[str]) -> str:
    hint = did_you_mean(name, known) or f" It has {some_of(known, len(known)) or 'none'}."
    return f"The network has no attribute {quoted(name)}.{hint}"
