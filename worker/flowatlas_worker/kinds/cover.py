"""The kind `cover`: find communities that may overlap."""

import numpy as np
import pyarrow as pa

from flowatlas_core.covers.cover import Cover
from flowatlas_worker.kind import Kind, Result, Run
from flowatlas_worker.kinds.common.cover_parameters import CoverParameters

_FOR_MORE = {
    "demon": "a lower 'min_size', or method 'bigclam', which needs no triangles",
    "clique_percolation": "a lower 'k', or method 'bigclam', which needs no triangles",
    "bigclam": "more 'communities'",
}
_FOR_SMALLER = {
    "demon": "a lower 'epsilon'",
    "clique_percolation": "a higher 'k'",
    "bigclam": "more 'communities'",
}


def run_cover(params: CoverParameters, run: Run) -> Result:
    network, progress = run.network.load(), run.progress.part(0, 1, "searching for communities")
    cover = params.detector().detect(network, seed=run.seed, threads=run.threads, progress=progress)
    communities, nodes = cover.memberships()
    summary = {
        "communities": cover.community_count,
        "overlapping_nodes": int(np.count_nonzero(cover.communities_per_node > 1)),
        "uncovered_nodes": int(np.count_nonzero(cover.communities_per_node == 0)),
    }
    memberships = (
        network.node_table({}).take(nodes).append_column("community", pa.array(communities + 1))
    )
    return Result(summary, {"memberships": memberships}, _warnings(params, cover, run))


def _warnings(params: CoverParameters, cover: Cover, run: Run) -> list[str]:
    warnings = []
    if run.network.directed:
        warnings.append("A cover ignores the direction of this network's links.")
    if run.network.weighted:
        warnings.append("A cover ignores the weights of this network's links.")
    if cover.community_count == 0:
        warnings.append(f"No community was found. Try {_FOR_MORE[params.method]}.")
    elif cover.sizes[0] > 0.9 * np.count_nonzero(cover.communities_per_node):
        warnings.append(
            f"One community holds {cover.sizes[0]:,} nodes, nearly all that are in any. For smaller"
            f" ones, try {_FOR_SMALLER[params.method]}."
        )
    return warnings


KIND = Kind(
    name="cover",
    description="Find communities that may overlap, by DEMON, clique percolation or BigCLAM.",
    takes="network",
    parameters=CoverParameters,
    example={"method": "clique_percolation", "k": 3},
    check=CoverParameters.check,
    estimate=lambda params, inputs, _threads: params.estimate(inputs.network),
    run=run_cover,
    citations=lambda params, _inputs: [params.citation()],
    in_words=[
        "The cover has {communities:community/communities}, with {overlapping_nodes:node} in "
        "several and {uncovered_nodes:node} in none.",
    ],
)
