"""MapSim's speed: pairs a second, every node's top list, and a look-up over HTTP."""

import statistics
import tracemalloc

import numpy as np

from benchmarks.harness import measure, print_machine, print_table
from benchmarks.service import running_service
from flowatlas_core.arrays import as_indices
from flowatlas_core.communities.detection import Detector
from flowatlas_core.similarity.mapsim import MapSim
from flowatlas_core.similarity.pairs import Pairs
from flowatlas_core.similarity.top_lists import TopLists
from flowatlas_core.validation.lfr import LFR, lfr_network

NODES, PAIRS, LOOK_UPS = 100_000, 10_000_000, 300


def core_rows(network):
    tree, random = Detector(trials=1).detect(network), np.random.default_rng(1)
    pairs = Pairs(*as_indices(random.integers(0, NODES, (2, PAIRS))))
    everyone = as_indices(np.arange(NODES))

    def top_lists(count):
        return TopLists(count).of(everyone, network, MapSim(tree))

    MapSim(tree).bits(pairs[:1])  # compiles, or loads the compiled kernels
    top_lists(1)
    seconds = measure(lambda: MapSim(tree).bits(pairs)).seconds
    what = f"random pairs on a tree of {tree.partition.levels} levels, one thread"
    yield what, f"{PAIRS / seconds / 1e6:.0f} million a second", "at least 5 million"
    for count in (10, 100):
        seconds = measure(top_lists, count).seconds
        tracemalloc.start()  # it sees the arrays of NumPy and of Numba
        rows = len(top_lists(count).pairs)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        figure = f"{seconds:.2f} s, {peak / 2**20:.0f} MiB, {peak / rows:.0f} bytes a row"
        yield f"top {count} of every node, one thread", figure, "under 10 s" if count == 10 else ""


def service_rows(network):
    links = np.column_stack([network.sources, network.targets]).tolist()
    with running_service() as service:
        uploaded = service.upload("".join(f"{source} {target}\n" for source, target in links))
        partition = service.run("partition", uploaded, {"trials": 1})
        for method in ("mapsim", "combined"):
            params = {"partition": partition["id"], "method": method, "top": 10}
            service.run("similarity", uploaded, params | {"sources": [0]})  # compiles
            seconds = measure(service.run, "similarity", uploaded, params).seconds
            target = "under 10 s" if method == "mapsim" else ""
            yield f"top 10 of every node by `{method}`, as a whole job", f"{seconds:.1f} s", target

        def look_up(**query):
            reply = service.get(f"/v1/jobs/{partition['id']}/similarity", params=query)
            reply.raise_for_status()

        first = measure(look_up, source=0, top=10).seconds
        yield "the first look-up, which loads the tree", f"{1000 * first:.0f} ms", ""
        ends = np.random.default_rng(1).integers(0, NODES, (LOOK_UPS, 2)).tolist()
        for what, queries in {
            "a pair": [{"source": source, "target": target} for source, target in ends],
            "a top 10": [{"source": source, "top": 10} for source, _ in ends],
        }.items():
            times = [1000 * measure(look_up, **query).seconds for query in queries]
            figure = f"{statistics.median(times):.1f} ms, {np.percentile(times, 95):.1f} ms"
            yield f"a warm look-up of {what}: median, 95th percentile", figure, "under 20 ms"


def main():
    print_machine()
    network = lfr_network(LFR(nodes=NODES, average_degree=20, max_degree=100, max_size=200), seed=1)
    print(f"An LFR network of {NODES:,} nodes and {network.link_count:,} links\n")
    rows = (row for part in (core_rows, service_rows) for row in part(network))
    print_table(["what", "measured", "target"], rows)


if __name__ == "__main__":
    main()
