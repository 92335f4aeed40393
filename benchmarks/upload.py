"""Uploads of 1 to 10 million links with text ids, and the reader of each format beside igraph's."""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import igraph
import numpy as np
import psutil
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from benchmarks.harness import measure, peak_memory, print_machine, print_table
from benchmarks.service import running_service
from flowatlas_core.formats import read_network, warm_up, write_graphml, write_pajek
from tests.service.client import Client, checked

SIZES = (1_000_000, 3_000_000, 10_000_000)
LINKS_PER_NODE = 10
FORMAT_LINKS = 500_000


def write_links(path, links, *, delimiter=",", header=True):
    """Write weighted links between random ids: the worst order for finding and sorting them."""
    random, nodes = np.random.default_rng(1), links // LINKS_PER_NODE
    numbers = pa.array(random.choice(9_000_000, nodes, replace=False) + 1_000_000)
    ids = pc.binary_join_element_wise("user_", numbers.cast(pa.string()), "")
    sources, targets = (ids.take(random.integers(nodes, size=links)) for _ in range(2))
    weights = np.round(0.1 + 10 * random.random(links), 2)
    table = pa.table({"source": sources, "target": targets, "weight": weights})
    style = pa.csv.WriteOptions(include_header=header, delimiter=delimiter, quoting_style="none")
    pa.csv.write_csv(table, path, style)


def upload_row(path, links):
    write_links(path, links)
    megabytes, waits = path.stat().st_size / 1e6, []
    with running_service() as service, Client(service.url) as other, ThreadPoolExecutor() as pool:
        service.upload("a b")
        api = psutil.Process(service.api.pid)
        idle, cpu_before = peak_memory(api.pid), sum(api.cpu_times()[:2])
        upload = pool.submit(measure, service.upload, path)
        while not upload.done():
            waits.append(measure(lambda: checked(other.get("/v1/networks"))).seconds)
            time.sleep(0.05)
        seconds, peak = upload.result().seconds, peak_memory(api.pid)
        cpu_seconds = sum(api.cpu_times()[:2]) - cpu_before
        assert upload.result().value["links"] + upload.result().value["merged_links"] == links
    return [
        f"{links:,}",
        f"{megabytes:.0f}",
        f"{seconds:.1f}",
        f"{cpu_seconds:.1f}",
        f"{1000 * seconds / megabytes:.0f}",
        f"{peak / 1e6:.0f}",
        f"{(peak - idle) / 1e6 / megabytes:.1f}",
        f"{1000 * np.median(waits):.0f}",
        f"{1000 * max(waits):.0f}",
    ]


def format_rows(path):
    def row(name, peer=None):
        ours = measure(read_network, path)
        assert ours.value.format == name
        assert ours.value.network.link_count > 0.99 * FORMAT_LINKS
        theirs = measure(peer, str(path)).seconds if peer else None
        compared = [f"{theirs:.2f}", f"{theirs / ours.seconds:.1f}"] if theirs else ["", ""]
        return [name, f"{path.stat().st_size / 1e6:.0f}", f"{ours.seconds:.2f}", *compared]

    warm_up()
    write_links(path, FORMAT_LINKS, delimiter=" ", header=False)
    yield row("link_table", igraph.Graph.Read_Ncol)
    network = read_network(path).network
    path.write_bytes(b"".join(write_pajek(network)))
    yield row("pajek", igraph.Graph.Read_Pajek)
    path.write_bytes(b"".join(write_graphml(network)))
    yield row("graphml", igraph.Graph.Read_GraphML)

    nodes, ends = network.node_count, (network.sources + 1, network.targets + 1)
    links = list(zip(*(part.tolist() for part in (*ends, network.weights)), strict=True))
    node_lines = "".join(f"node [ id {node + 1} ]\n" for node in range(nodes))
    link_lines = "".join(f"edge [ source {a} target {b} weight {w} ]\n" for a, b, w in links)
    path.write_text(f"graph [\n{node_lines}{link_lines}]\n")
    yield row("gml", igraph.Graph.Read_GML)
    banner = f"%%MatrixMarket matrix coordinate real symmetric\n{nodes} {nodes} {len(links)}\n"
    path.write_text(banner + "".join(f"{b} {a} {w}\n" for a, b, w in links))
    yield row("matrix_market")
    neighbours = np.split(network.adjacency.indices + 1, network.adjacency.indptr[1:-1])
    lists = "".join(" ".join(map(str, each.tolist())) + "\n" for each in neighbours)
    path.write_text(f"{nodes} {len(links)}\n{lists}")
    yield row("metis")
    items = ",\n".join(f'{{"source": {a}, "target": {b}, "weight": {w}}}' for a, b, w in links)
    path.write_text(f'{{"links": [{items}]}}')
    yield row("node_link")


def main():
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "links"
        print_table(
            [
                *("links", "file MB", "seconds", "API CPU seconds", "ms per MB", "API peak MB"),
                *("added MB per MB", "other requests, median ms", "slowest ms"),
            ],
            (upload_row(path, links) for links in SIZES),
        )
        print_table(
            [f"{FORMAT_LINKS:,} links as", "file MB", "seconds", "igraph seconds", "speed-up"],
            format_rows(path),
        )


if __name__ == "__main__":
    main()
