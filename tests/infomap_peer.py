"""Infomap as a reference."""

from infomap import Infomap, Options

FLOW_OPTIONS = {
    "undirected": {"flow_model": "undirected"},
    "unrecorded": {"flow_model": "directed"},
    "recorded": {"flow_model": "directed", "recorded_teleportation": True, "to_nodes": True},
    "regularized": {"regularized": True},
}


def infomap_on(network, flow, **options):
    """Give Infomap a network whose ids are integers, under the options for one of our flows."""
    options = {"flow_model": "directed" if network.directed else "undirected"} | options
    options |= FLOW_OPTIONS[flow]
    peer = Infomap(options=Options(max_flow_iterations=10_000, **options))
    ids = [int(node) for node in network.ids.to_pylist()]
    peer.add_nodes(ids)
    links = zip(network.sources, network.targets, network.weights, strict=True)
    if options["flow_model"] == "directed":
        arcs = network.adjacency.tocoo()
        links = zip(arcs.row, arcs.col, arcs.data, strict=True)
    for source, target, weight in links:
        peer.add_link(ids[source], ids[target], float(weight))
    return peer
