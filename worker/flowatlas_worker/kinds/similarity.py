"""The kind `similarity`: score pairs of nodes, or list each node's most likely missing links."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
import pyarrow as pa
from pydantic import Field, model_validator

from flowatlas_core.arrays import Indices, as_indices
from flowatlas_core.errors import InputError
from flowatlas_core.network import Network
from flowatlas_core.similarity.combined import (
    INNER_FOLDS,
    Combined,
    Features,
    fit_weights,
    inner_splits,
)
from flowatlas_core.similarity.mapsim import MapSim
from flowatlas_core.similarity.pairs import Pairs, Scored
from flowatlas_core.similarity.splits import check_splittable
from flowatlas_core.similarity.top_lists import TopLists
from flowatlas_worker.kind import Estimate, Inputs, Kind, Result, Run
from flowatlas_worker.kinds.common.partition_source import (
    DEFAULT_PARTITION,
    PartitionSource,
    check_partition,
    cite_partition,
    estimate_partition,
    obtain_partition,
    parameters_of,
)
from flowatlas_worker.kinds.common.similarity_papers import cite_methods
from flowatlas_worker.parameters import Count, NodeId, Parameters

Pair = Annotated[list[NodeId], Field(min_length=2, max_length=2)]


class SimilarityParameters(Parameters):
    partition: PartitionSource = DEFAULT_PARTITION
    method: Literal["mapsim", "combined"] = "mapsim"
    """`combined` joins MapSim with short paths and degrees, and predicts links better."""
    pairs: Annotated[list[Pair], Field(min_length=1)] | None = None
    """The pairs to score, each as `[source, target]`. Give either this or `top`."""
    top: Count | None = None
    """The number of most similar targets to list for each source."""
    sources: Annotated[list[NodeId], Field(min_length=1)] | None = None
    """The nodes that get a top list. By default, all do."""
    exclude_links: bool = True
    """Leave out the targets that the source links to already."""
    across_sides: bool = False
    """In a bipartite network, list targets from the other side alone."""

    def inapplicable(self) -> Mapping[str, str]:
        if self.pairs is None:
            return {}
        return dict.fromkeys(("top", "sources", "exclude_links", "across_sides"), "given 'pairs'")

    @model_validator(mode="after")
    def _require_a_question(self) -> Self:
        if self.pairs is None and self.top is None:
            message = "Give either 'pairs' to score, or 'top' for the most similar nodes of each."
            raise InputError(message, field="top")
        return self

    def row_count(self, nodes: int) -> int:
        """Return the most rows that the result can have."""
        if self.top is None:
            return len(self.pairs or ())
        return (len(self.sources) if self.sources else nodes) * min(self.top, nodes - 1)

    def pairs_in(self, network: Network) -> Pairs:
        ends = network.numbers_of([end for pair in self.pairs or () for end in pair], "pairs")
        return Pairs(ends[0::2], ends[1::2])

    def sources_in(self, network: Network) -> Indices:
        if self.sources is None:
            return as_indices(np.arange(network.node_count))
        return network.numbers_of(list(dict.fromkeys(self.sources)), "sources")


def check_similarity(params: SimilarityParameters, inputs: Inputs) -> None:
    stored = inputs.network
    check_partition(params.partition, inputs)
    asked = "top" if params.pairs is None else "pairs"
    inputs.within_limit("result_rows", params.row_count(stored.nodes), asked)
    if params.pairs is not None:
        params.pairs_in(stored.load())
    if params.sources is not None:
        params.sources_in(stored.load())
    if params.across_sides and not stored.bipartite:
        message = "'across_sides' needs a bipartite network. Upload it with bipartite=true."
        raise InputError(message, field="across_sides")
    if params.method == "combined":
        check_splittable(stored.load(), INNER_FOLDS, "method")
        parameters_of(params.partition, inputs).detector(inputs)  # its attributes become inputs


def estimate_similarity(params: SimilarityParameters, inputs: Inputs, threads: int) -> Estimate:
    nodes, links = inputs.network.nodes, inputs.network.links
    search, rows = estimate_partition(params.partition, inputs, threads), params.row_count(nodes)
    spec = 500 * len(params.pairs or ())  # as Python objects
    memory = max(search.peak_memory, 80 * links + 100 * nodes + 60 * rows)
    seconds = search.seconds + 1e-6 * rows + 2e-7 * links
    if params.method == "combined":
        inner = parameters_of(params.partition, inputs).estimate(nodes, links, threads)
        scored = rows * 2 * TopLists(params.top).candidates // params.top if params.top else rows
        memory = max(memory + 120 * min(scored, 2**20), inner.peak_memory + 60 * links)
        seconds += inner_splits(links) * inner.seconds + 1.5e-6 * scored
    return Estimate(spec + memory, seconds)


def run_similarity(params: SimilarityParameters, run: Run) -> Result:
    searched = 0.3 if params.method == "combined" else 0.8
    found = obtain_partition(params.partition, run, run.progress.part(0, searched))
    network, scoring = run.network.load(), run.progress.part(searched, 1)
    summary: dict[str, Any] = dict(found.summary)
    mapsim = MapSim(found.tree)
    scorer: MapSim | Combined = mapsim
    if params.method == "combined":
        detector = parameters_of(params.partition, run).detector(run)
        fitting = scoring.part(0, 0.4, "fitting the combined model")
        weights = fit_weights(
            network, detector, seed=run.seed, threads=run.threads, progress=fitting
        )
        summary["weights"] = {"intercept": weights.intercept, **weights.slopes}
        scorer, scoring = Combined(Features(network, mapsim), weights), scoring.part(0.4, 1)

    scoring = scoring.part(0, 1, "scoring pairs")
    if params.top is None:
        pairs = params.pairs_in(network)
        scored = Scored(pairs, scorer.bits(pairs, scoring))
    else:
        scored = TopLists(params.top, params.exclude_links, params.across_sides).of(
            params.sources_in(network), network, scorer, threads=run.threads, progress=scoring
        )
    unreachable = int(np.isinf(scored.bits).sum())
    summary |= {"pairs": len(scored.pairs), "unreachable_pairs": unreachable}
    warnings = [*found.warnings, *_warnings(params, network, unreachable)]
    return Result(summary, {"pairs": _pair_table(network, scored)}, warnings)


def _pair_table(network: Network, scored: Scored) -> pa.Table:
    ends = {"source": scored.pairs.sources, "target": scored.pairs.targets}
    columns = {end: network.ids.take(nodes) for end, nodes in ends.items()}
    columns |= {"similarity": scored.similarity, "bits": scored.bits}
    if (labels := network.attributes.get("label")) is not None:
        columns |= {f"{end}_label": labels.take(nodes) for end, nodes in ends.items()}
    return pa.table(columns)


def _warnings(params: SimilarityParameters, network: Network, unreachable: int) -> list[str]:
    warnings = []
    if unreachable:
        warnings.append(
            f"No flow reaches the target in {unreachable:,} of the pairs, so their similarity is 0."
            " A partition with flow 'regularized' gives every pair a positive one."
        )
    if network.bipartite and params.top and params.exclude_links and not params.across_sides:
        warnings.append(
            "The lists include nodes of the source's own side, which it cannot link to."
            " Set 'across_sides' to list possible links alone."
        )
    return warnings


KIND = Kind(
    name="similarity",
    description="Score pairs of nodes by MapSim, or list each node's most likely missing links.",
    takes="network",
    parameters=SimilarityParameters,
    example={"top": 3},
    check=check_similarity,
    estimate=estimate_similarity,
    run=run_similarity,
    citations=lambda params, inputs: [
        *cite_methods([params.method]),
        *cite_partition(params.partition, inputs),
    ],
    in_words=[
        "It scored {pairs:pair}, of which {unreachable_pairs:,} have no path through the modules.",
    ],
)
