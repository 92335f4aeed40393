"""MapSim look-ups, answered from a partition job's stored tree without starting a job."""

from functools import cached_property
from threading import Lock
from typing import Annotated, Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from fastapi import APIRouter, Query
from pydantic import Field

from flowatlas_app.context import Service
from flowatlas_app.replies import Reply
from flowatlas_core.arrays import as_indices
from flowatlas_core.errors import InputError, quoted
from flowatlas_core.similarity.mapsim import MapSim
from flowatlas_worker.errors import NotFoundError
from flowatlas_worker.kinds.common.partition_source import stored_tree
from flowatlas_worker.store.database import Database
from flowatlas_worker.store.jobs import JobHandle, succeeded_job
from flowatlas_worker.store.networks import NetworkHandle, attribute_id, open_network

router = APIRouter(prefix="/jobs/{id}", tags=["results"])

_LONGEST_LIST = 10_000
# A tree takes about 60 bytes a node. The one in use is kept whatever its size.
_MOST_TREES, _MOST_NODES = 32, 4_000_000

Label = Annotated[str | None, Field(exclude_if=lambda label: label is None)]


class Step(Reply):
    use: Literal["exit", "enter", "visit"]
    path: str
    """The module that is left or entered, or in which the target is visited."""
    probability: float
    """The share of its codebook's use that this word has."""
    bits: float | None


class Similarity(Reply):
    source: str
    target: str
    similarity: float
    """The product of the steps' probabilities."""
    bits: float | None
    """The sum of the steps' bits; null where the target cannot be reached."""
    steps: list[Step]
    source_label: Label = None
    target_label: Label = None


@router.get("/similarity")
def get_similarity(
    id: str,
    service: Service,
    source: Annotated[str, Query(description="The node from which the step is taken.")],
    target: Annotated[str | None, Query(description="The node to score.")] = None,
    top: Annotated[
        int | None, Query(ge=1, description="In place of `target`: list the most similar nodes.")
    ] = None,
) -> Similarity | list[Similarity]:
    """Return the MapSim of a pair, or of a node's most similar ones, under a partition job."""
    if (target is None) == (top is None):
        message = "Give either 'target' for one pair or 'top' for a list, and not both."
        raise InputError(message, field="target")
    tree = _TREES.of(service.database, id)
    start = tree.number_of(source)
    if top is None:
        return tree.describe(start, tree.number_of(target or ""))
    count = min(top, tree.nodes - 1)
    if count > _LONGEST_LIST:
        message = f"A look-up lists at most {_LONGEST_LIST:,} nodes. Use a 'similarity' job."
        raise InputError(message, field="top")
    best = tree.mapsim.ranking.top(as_indices([start]), count).pairs.targets
    return [tree.describe(start, end) for end in best.tolist()]


class _Tree:
    """A job's coding tree with its nodes' names, loaded on first use."""

    def __init__(self, job: JobHandle, network: NetworkHandle, label_id: str | None):
        self._job, self._network, self.nodes = job, network, network.nodes
        self.label_id = label_id

    @cached_property
    def mapsim(self) -> MapSim:
        return MapSim(stored_tree(self._job))

    @cached_property
    def _labels(self) -> pa.Array | None:
        if "label" not in self._network.attribute_names:
            return None
        return self._network.attribute("label", "label").cast(pa.string())

    def number_of(self, node: str) -> int:
        number: int = pc.index(self._network.ids, node).as_py()
        if number >= 0:
            return number
        message = f"The network has no node {quoted(node)}."
        if self._labels and (number := pc.index(self._labels, node).as_py()) >= 0:
            message += f" That is the label of {quoted(self._network.ids[number])}: give this id."
        raise NotFoundError(message)

    def describe(self, source: int, target: int) -> Similarity:
        ids, labels, paths = self._network.ids, self._labels, self.mapsim.partition.paths
        steps = self.mapsim.steps(source, target)
        bits = sum(step.bits for step in steps)
        return Similarity(
            source=ids[source].as_py(),
            target=ids[target].as_py(),
            similarity=np.exp2(-bits),
            bits=_finite(bits),
            steps=[
                Step(
                    use=step.use,
                    path=paths[step.module].as_py(),
                    probability=np.exp2(-step.bits),
                    bits=_finite(step.bits),
                )
                for step in steps
            ],
            source_label=labels[source].as_py() if labels else None,
            target_label=labels[target].as_py() if labels else None,
        )


class _RecentTrees:
    """The trees of the latest look-ups, least recently used first."""

    def __init__(self) -> None:
        self._trees: dict[str, _Tree] = {}
        self._lock = Lock()

    def of(self, database: Database, job_id: str) -> _Tree:
        """Return a job's tree. The database is asked each time, as jobs go and labels change."""
        try:
            row = succeeded_job(database, job_id)
        except NotFoundError:
            with self._lock:
                self._trees.pop(job_id, None)
            raise
        if row.kind != "partition" or row.network_id is None:
            raise NotFoundError(
                f"A '{row.kind}' job has no similarity look-up. Use the id of a 'partition' job."
            )
        label_id = attribute_id(database, row.network_id, "label")
        if (tree := self._trees.get(job_id)) is None or tree.label_id != label_id:
            network = open_network(database, row.network_id)
            tree = _Tree(JobHandle(database, row, network), network, label_id)
        with self._lock:
            self._trees.pop(job_id, None)
            self._trees[job_id] = tree
            while len(self._trees) > 1 and self._overfull():
                del self._trees[next(iter(self._trees))]
        return tree

    def _overfull(self) -> bool:
        nodes = sum(tree.nodes for tree in self._trees.values())
        return len(self._trees) > _MOST_TREES or nodes > _MOST_NODES


def _finite(bits: float) -> float | None:
    return bits if bits < np.inf else None


_TREES = _RecentTrees()
