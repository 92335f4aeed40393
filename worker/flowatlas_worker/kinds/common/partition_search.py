"""Running a partition's trials as the pieces of a job, and saying what came of them."""

from dataclasses import astuple, dataclass
from math import log
from typing import Any

import numpy as np
import pyarrow as pa

from flowatlas_core.arrays import as_indices
from flowatlas_core.communities.coding_tree import CodingTree, score
from flowatlas_core.communities.detection import Detector, Trial, Trials
from flowatlas_core.communities.measures import effective_modules, mixing, modularity
from flowatlas_core.communities.partition import Partition
from flowatlas_core.flow.model import Flow
from flowatlas_core.network import Network
from flowatlas_core.progress import Progress
from flowatlas_worker.kind import Run
from flowatlas_worker.kinds.common.partition_parameters import PartitionParameters
from flowatlas_worker.kinds.common.scheme_warnings import scheme_warnings

# Each batch of trials hands back one partition, so this bounds the memory of many trials.
_MOST_BATCHES = 64


@dataclass(frozen=True)
class Found:
    """A partition, with what a job says about it."""

    tree: CodingTree
    summary: dict[str, Any]
    warnings: list[str]


def search_partition(
    params: PartitionParameters, run: Run, progress: Progress
) -> tuple[Found, Flow, list[Trial]]:
    network, detector = run.network.load(), params.detector(run)
    flow = detector.scheme.flow_on(network, progress.part(0, 0.05, "computing the flow"))
    run_trial = detector.prepare(network, flow, run.seed)
    batches = np.array_split(np.arange(detector.trials), min(detector.trials, _MOST_BATCHES))

    def run_batch(index: int, _threads: int, progress: Progress) -> pa.Table:
        numbers = batches[index].tolist()
        return _packed(
            Trials.joined(
                run_trial(number, progress.step(step, len(numbers)))
                for step, number in enumerate(numbers)
            )
        )

    seconds = params.estimate(network.node_count, network.link_count, 1).seconds
    searching = progress.part(0.05, 1, "searching for modules")
    tables = run.pieces(
        "trials", len(batches), run_batch, searching, seconds_each=seconds / len(batches)
    )
    trials = Trials.joined(map(_unpacked, tables))
    tree = score(flow, trials.best, params.estimator)
    found = Found(tree, _summary(network, detector, tree), _warnings(network, detector, tree))
    return found, flow, trials.all


def _packed(trials: Trials) -> pa.Table:
    arrays = {
        "module_of": trials.best.module_of,
        "parent": trials.best.parent,
        "trials": np.ravel([astuple(trial) for trial in trials.all]),
    }
    return pa.table(
        {name: pa.ListArray.from_arrays([0, len(array)], array) for name, array in arrays.items()}
    )


def _unpacked(table: pa.Table) -> Trials:
    module_of, parent, trials = (column[0].values.to_numpy() for column in table.columns)
    return Trials(
        Partition(as_indices(module_of), as_indices(parent)),
        [Trial(loss, length, int(modules)) for loss, length, modules in trials.reshape(-1, 3)],
    )


def _summary(network: Network, detector: Detector, tree: CodingTree) -> dict[str, Any]:
    partition = tree.partition
    return {
        "codelength": tree.codelength,
        "one_level_codelength": tree.one_level_codelength,
        "savings": tree.savings,
        "modules": partition.top_module_count,
        "finest_modules": int(partition.holds_nodes.sum()),
        "levels": partition.levels,
        "effective_modules": effective_modules(partition.finest),
        "mixing": mixing(network, partition.finest),
        "modularity": modularity(network, partition.finest),
        "flow": detector.scheme.flow_name(directed=network.directed),
    }


def _warnings(network: Network, detector: Detector, tree: CodingTree) -> list[str]:
    scheme, nodes = detector.scheme, network.node_count
    warnings = scheme_warnings(network, scheme)
    if detector.method == "given" or nodes == 1:
        return warnings

    has_prior = scheme.flow == "regularized" or scheme.estimator == "bayesian"
    smaller, larger = _remedies(detector, has_prior)
    modules = tree.partition.holds_nodes.sum()
    if modules == 1:
        warnings.append(f"All nodes are in one module. For smaller modules, try {smaller}.")
    elif modules == nodes:
        warnings.append(f"Each node is a module of its own. For larger modules, try {larger}.")
    # Below ln N links a node, chance alone leaves a random network with loosely tied parts.
    degree = network.link_count * (1 if network.directed else 2) / nodes
    if detector.method == "map_equation" and not has_prior and modules > 1 and degree < log(nodes):
        warnings.append(
            f"With {degree:.1f} links a node, fewer than ln N = {log(nodes):.1f}, some modules may"
            " be noise. A 'cross_validation' job tells whether flow 'regularized' predicts better."
        )
    return warnings


def _remedies(detector: Detector, has_prior: bool) -> tuple[str, str]:
    """Return what to try for smaller modules, and for larger ones."""
    if detector.method in ("louvain", "leiden"):
        return "a higher 'resolution'", "a lower 'resolution'"
    if detector.method != "map_equation":
        return "method 'map_equation' or 'leiden'", "method 'map_equation' or 'leiden'"
    weaker = (
        " or 'prior_strength', though the links may be too few to show any" if has_prior else ""
    )
    return f"a lower 'markov_time'{weaker}", "a higher 'markov_time'"
