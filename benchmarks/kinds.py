"""Every kind that takes a network, on a million links. Arguments choose rows by part of a name."""

import sys
import tempfile
import time
from functools import cache
from typing import get_args

import igraph
import numpy as np
from sqlalchemy import make_url

from benchmarks.harness import measure, print_machine, print_table
from flowatlas_core.centrality.measures import PATH_BASED, Measure
from flowatlas_core.progress import Progress
from flowatlas_core.threads import map_on_threads
from flowatlas_core.validation.lfr import LFR, lfr_network
from flowatlas_worker.inputs import SpecInputs
from flowatlas_worker.registry import all_kinds
from flowatlas_worker.settings import Settings
from flowatlas_worker.spec import parse_spec
from flowatlas_worker.store.database import Database
from flowatlas_worker.store.models import Base
from flowatlas_worker.store.networks import draft_network

NODES, CAP_SECONDS, SEARCHES = 100_000, 40, 128
SEEDS = [str(node) for node in range(10)]
# The planted modules stand in for every search, which `benchmarks.optimiser` times.
GIVEN = {"method": "given", "attribute": "planted"}
ONE_SAMPLE = {"candidates": {"given": GIVEN}, "samples": 1}
SAMPLED = {"path_samples": SEARCHES}


MEASURES = {
    f"centrality {name}{form}": {"partition": GIVEN, "measures": [name]}
    | (SAMPLED if name in PATH_BASED else {})
    for name in get_args(Measure)
    for form in (["", " directed"] if name in (*PATH_BASED, "pagerank") else [""])
}
# A row's name begins with its kind. A row that ends in "directed" gets the directed network.
ROWS = {
    **MEASURES,
    "centrality closeness exact": {"partition": GIVEN, "measures": ["closeness"]},
    "cover demon": {"method": "demon"},
    "cover clique_percolation": {"method": "clique_percolation", "k": 4},
    "cover bigclam": {"method": "bigclam"},
    "cross_validation": ONE_SAMPLE,
    "link_prediction": {"partition": GIVEN},
    "ranking_evaluation": {"partition": GIVEN, **SAMPLED},
    "robustness remove": {**ONE_SAMPLE, "fractions": [0.2]},
    "robustness rewire": {**ONE_SAMPLE, "fractions": [0.2], "perturbation": "rewire"},
    "seed_comparison resamples=2 runs=200": {
        "detectors": {"given": GIVEN},
        "resamples": 2,
        "runs": 200,
        **SAMPLED,
    },
    "seed_selection rcd_map": {"detector": GIVEN},
    "seed_selection top": {"method": "top"},
    "seed_selection voterank": {"method": "voterank"},
    "seed_selection imm epsilon=0.3": {"method": "imm", "epsilon": 0.3},
    "seed_selection imm epsilon=0.3 directed": {"method": "imm", "epsilon": 0.3},
    "similarity mapsim": {"partition": GIVEN, "top": 10},
    "similarity combined": {"partition": GIVEN, "top": 10, "method": "combined"},
    "spreading sir": {"seeds": SEEDS},
    "spreading sir beta=0.1 runs=200": {"seeds": SEEDS, "beta": 0.1, "runs": 200},
    "spreading linear_threshold": {"seeds": SEEDS, "model": "linear_threshold", "threshold": 0.1},
    "spreading_power": {},
    "spreading_power gamma=0.8 runs=200": {"gamma": 0.8, "runs": 200},
    "spreading_power directed": {},
    "spreading_power beta=0.1 runs=200 directed": {"beta": 0.1, "runs": 200},
    "subnetwork": {"partition": GIVEN, "module": 1},
}


IGRAPH = {
    "pagerank": lambda graph: graph.pagerank(),
    "k_shell": lambda graph: graph.coreness(),
    "betweenness": lambda graph: graph.betweenness(sources=range(SEARCHES)),
    "closeness": lambda graph: graph.closeness(range(SEARCHES), mode="out"),
}


def in_igraph(network, work):
    links = np.column_stack([network.sources, network.targets])
    return work(igraph.Graph(network.node_count, links, directed=network.directed))


class CappedRun(SpecInputs):
    """A job on one thread of this process, which gives up when its time is over."""

    seed = threads = 1

    def __init__(self, database, spec):
        super().__init__(database, Settings.model_construct(), spec)
        self.progress, self.deadline = Progress(self.report), time.process_time() + CAP_SECONDS

    def report(self, fraction, _stage):
        if time.process_time() > self.deadline:
            raise TimeoutError(f"over {CAP_SECONDS}, at {fraction:.0%}")

    def pieces(self, _name, count, compute, progress, *, seconds_each):
        return list(map_on_threads(lambda at, part: compute(at, 1, part), count, 1, progress))


@cache
def stored_lfr(database, nodes, directed):
    asked = LFR(nodes=nodes, average_degree=20, max_degree=100, max_size=200, directed=directed)
    return draft_network(lfr_network(asked, seed=1), name=None, owner=None).store(database).id


def timed(database, name, nodes):
    """Return the network, the estimated seconds and the real ones."""
    kind = all_kinds()[name.split()[0]]
    network = stored_lfr(database, nodes, name.endswith("directed"))
    spec = parse_spec({"kind": kind.name, "network": network, "params": ROWS[name]})
    run = CappedRun(database, spec)
    try:
        seconds = f"{measure(kind.run, spec.params, run).cpu_seconds:.2f}"
    except TimeoutError as late:
        seconds = str(late)
    return run.network.load(), kind.estimate(spec.params, run, 1).seconds, seconds


def row(database, name):
    timed(database, name, 1000)  # compiles
    network, estimate, seconds = timed(database, name, NODES)
    beside = ""
    if peer := IGRAPH.get(name.removeprefix("centrality ").removesuffix(" directed")):
        beside = f"{measure(in_igraph, network, peer).cpu_seconds:.2f}"
    return f"`{name}`", seconds, f"{estimate:.1f}", beside


def main():
    names = [name for name in ROWS if any(part in name for part in sys.argv[1:] or [""])]
    if not names:
        sys.exit(f"No row has such a name. The rows are: {', '.join(ROWS)}.")
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        database = Database(make_url(f"sqlite:///{folder}/networks.db"))
        Base.metadata.create_all(database.engine)
        columns = ["job", "CPU seconds", "estimated", "igraph"]
        print_table(columns, (row(database, name) for name in names))
        database.close()


if __name__ == "__main__":
    main()
