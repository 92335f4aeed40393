"""Loading or compiling the main job's kernels before a worker says that it is ready."""

import gc
import logging
from functools import cache
from itertools import combinations

from sqlalchemy import make_url

from flowatlas_core.network import Network
from flowatlas_worker.running.board import Board
from flowatlas_worker.running.runner import work
from flowatlas_worker.running.shift import Station
from flowatlas_worker.scheduling.submission import submit
from flowatlas_worker.settings import Settings
from flowatlas_worker.spec import parse_spec
from flowatlas_worker.store.database import Database
from flowatlas_worker.store.models import Base
from flowatlas_worker.store.networks import draft_network

_MAIN_KINDS = ("partition", "centrality")


@cache  # A forked slot is warm already.
def warm_up() -> None:
    """Run the main kinds on a ring of cliques, through a store in memory."""
    logging.disable(logging.INFO)
    settings = Settings.model_construct(threads=1)  # the defaults, whatever the environment says
    database = Database(make_url("sqlite:///file:warm-up?mode=memory&cache=shared&uri=true"))
    Base.metadata.create_all(database.engine)
    station = Station("warm-up", settings, database, Board(), lambda: None)
    for directed in (False, True):
        network = draft_network(_ring_of_cliques(directed), name=None, owner=None).store(database)
        for kind in _MAIN_KINDS:
            submit(database, settings, parse_spec({"kind": kind, "network": network.id}))
            work(station)
    database.close()
    logging.disable(logging.NOTSET)
    gc.freeze()  # Or each full collection would walk the libraries, and copy them in every fork.


def _ring_of_cliques(directed: bool, nodes: int = 24, size: int = 4) -> Network:
    links = [(first, (first + size + 1) % nodes) for first in range(0, nodes, size)]
    for first in range(0, nodes, size):
        links += combinations(range(first, first + size), 2)
    sources, targets = zip(*links, strict=True)
    return Network.from_links(nodes, sources, targets, directed=directed)
