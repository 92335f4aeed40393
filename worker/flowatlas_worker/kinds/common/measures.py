"""Centrality measures in a job: their parameters, cost and papers, and computing them."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from flowatlas_core.arrays import Counts, Floats
from flowatlas_core.centrality.betweenness import search_seconds
from flowatlas_core.centrality.measures import PATH_BASED, Measure, node_scores
from flowatlas_core.communities.coding_tree import CodingTree
from flowatlas_core.progress import Progress
from flowatlas_worker.kind import Citation, Estimate, Inputs, Run, StoredNetwork
from flowatlas_worker.kinds.common import measure_papers as papers
from flowatlas_worker.kinds.common.partition_source import (
    DEFAULT_PARTITION,
    PartitionSource,
    check_partition,
    cite_partition,
    estimate_partition,
)
from flowatlas_worker.parameters import Count, Distinct, Parameters

_PAPERS = {
    "map_equation": papers.MAP_EQUATION_CENTRALITY,
    "modularity_vitality": papers.MODULARITY_VITALITY,
    "hub_bridge": papers.HUB_BRIDGE,
    "community_based": papers.COMMUNITY_BASED,
    "degree": papers.CLASSIC_CENTRALITY,
    "betweenness": papers.BETWEENNESS,
    "closeness": papers.CLASSIC_CENTRALITY,
    "pagerank": papers.PAGERANK,
    "k_shell": papers.INFLUENTIAL_SPREADERS,
}
_SAMPLING_PAPERS = {
    "betweenness": papers.SAMPLED_BETWEENNESS,
    "closeness": papers.SAMPLED_CLOSENESS,
}
_WORTH_A_HINT_SECONDS = 60


def estimate_measure(
    measure: Measure, network: StoredNetwork, path_samples: int | None = None
) -> Estimate:
    nodes, links = network.nodes, network.links
    memory, seconds = 120 * links + 150 * nodes, 3e-7 * (links + nodes)
    if measure in PATH_BASED:
        searches = min(path_samples or nodes, nodes)
        seconds += searches * search_seconds(nodes, links) / (25 if measure == "closeness" else 1)
    return Estimate(memory, seconds)


def sampled_measures(
    measures: Sequence[Measure], network: StoredNetwork, path_samples: int | None
) -> list[Measure]:
    """Return the measures that are estimates on this network."""
    exact = path_samples is None or path_samples >= network.nodes
    return [measure for measure in measures if measure in PATH_BASED and not exact]


def cite_measures(measures: Sequence[Measure], sampled: Sequence[Measure] = ()) -> list[Citation]:
    cited = [*(_PAPERS[name] for name in measures), *(_SAMPLING_PAPERS[name] for name in sampled)]
    return list(dict.fromkeys(cited))


class MeasureParameters(Parameters):
    """What the kinds that score nodes by several measures on one partition have in common."""

    partition: PartitionSource = DEFAULT_PARTITION
    measures: Distinct[Measure]
    include_exit: bool = False
    """Count a module's exit rate in its flow, for map equation centrality."""
    path_samples: Count | None = None
    """Estimate betweenness and closeness from this many searches, in place of one for each node."""

    def inapplicable(self) -> Mapping[str, str]:
        reasons = {}
        if "map_equation" not in self.measures:
            reasons["include_exit"] = "these measures, only to 'map_equation'"
        if not set(self.measures) & set(PATH_BASED):
            reasons["path_samples"] = "these measures, only to 'betweenness' and 'closeness'"
        return reasons

    def check_measures(self, inputs: Inputs) -> None:
        check_partition(self.partition, inputs)
        inputs.within_limit("samples", self.path_samples or 0, "path_samples")

    def sampled(self, inputs: Inputs) -> list[Measure]:
        return sampled_measures(self.measures, inputs.network, self.path_samples)

    def sampling_warnings(self, inputs: Inputs) -> list[str]:
        return [
            f"'{measure}' is an estimate, from a sample of {self.path_samples:,} of the"
            f" {inputs.network.nodes:,} nodes. Leave out 'path_samples' for exact values."
            for measure in self.sampled(inputs)
        ]

    def measure_costs(self, inputs: Inputs, threads: int) -> list[Estimate]:
        """Return the cost of the partition, and then that of each measure."""
        return [
            estimate_partition(self.partition, inputs, threads),
            *(estimate_measure(name, inputs.network, self.path_samples) for name in self.measures),
        ]

    def measure_citations(self, inputs: Inputs) -> list[Citation]:
        cited = cite_measures(self.measures, self.sampled(inputs))
        return [*cited, *cite_partition(self.partition, inputs)]

    def scores(self, tree: CodingTree, run: Run, progress: Progress) -> dict[str, Floats | Counts]:
        costs = self.measure_costs(run, 1)[1:]
        scores: dict[str, Floats | Counts] = {}
        for measure, cost, stretch in zip(self.measures, costs, stretches(costs), strict=True):
            slow = measure in PATH_BASED and cost.seconds > _WORTH_A_HINT_SECONDS
            hint = "; 'path_samples' gives a quick estimate" * (slow and not self.path_samples)
            scores[measure] = node_scores(
                measure,
                run.network.load(),
                tree,
                include_exit=self.include_exit,
                path_samples=self.path_samples,
                seed=run.seed,
                threads=run.threads,
                progress=progress.part(*stretch, f"computing {measure}{hint}"),
            )
        return scores


def in_turn(costs: Sequence[Estimate]) -> Estimate:
    """Return the cost of steps that follow each other."""
    memory = max((cost.peak_memory for cost in costs), default=0)
    return Estimate(memory, sum(cost.seconds for cost in costs))


def stretches(costs: Sequence[Estimate]) -> list[tuple[float, float]]:
    """Return where each of such steps begins and ends, as fractions of their time."""
    ends = np.cumsum([0.0, *(cost.seconds + 1e-9 for cost in costs)]).tolist()
    return [(start / ends[-1], end / ends[-1]) for start, end in pairwise(ends)]
