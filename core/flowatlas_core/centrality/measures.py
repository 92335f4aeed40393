"""Every centrality measure, by name."""

from typing import Literal

from flowatlas_core.arrays import Counts, Floats
from flowatlas_core.centrality import classic, modular
from flowatlas_core.centrality.betweenness import betweenness
from flowatlas_core.centrality.closeness import path_lengths
from flowatlas_core.centrality.map_equation import map_equation_centrality
from flowatlas_core.communities.coding_tree import CodingTree
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress

Measure = Literal[
    "map_equation",
    "modularity_vitality",
    "hub_bridge",
    "community_based",
    "degree",
    "betweenness",
    "closeness",
    "pagerank",
    "k_shell",
]

_OF_MODULES = {
    "modularity_vitality": modular.modularity_vitality,
    "hub_bridge": modular.hub_bridge,
    "community_based": modular.community_based,
}
MODULE_AWARE = ("map_equation", *_OF_MODULES)
PATH_BASED = ("betweenness", "closeness")


def node_scores(
    measure: Measure,
    network: Network,
    tree: CodingTree | None = None,
    *,
    include_exit: bool = False,
    path_samples: int | None = None,
    seed: int,
    threads: int = 1,
    progress: Progress = SILENT,
) -> Floats | Counts:
    """Return each node's score.

    The `MODULE_AWARE` measures need `tree`, and use its finest modules. The `PATH_BASED` ones are
    estimated from `path_samples` searches, if that is fewer than one for each node.
    """
    match measure:
        case "degree":
            return classic.degree(network)
        case "pagerank":
            return classic.pagerank(network, progress=progress)
        case "k_shell":
            return classic.k_shell(network)
        case "betweenness":
            return betweenness(network, path_samples, seed=seed, threads=threads, progress=progress)
        case "closeness":
            paths = path_lengths(
                network, path_samples, seed=seed, threads=threads, progress=progress
            )
            return paths.closeness
    if tree is None:
        raise ValueError(f"The measure '{measure}' needs a partition.")
    if measure == "map_equation":
        return map_equation_centrality(tree, include_exit=include_exit)
    return _OF_MODULES[measure](network, tree.partition.finest)
