"""Link prediction by cross-validation (Blöcker, Smiljanić, Scholtes and Rosvall 2022)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from flowatlas_core.arrays import Floats
from flowatlas_core.communities.coding_tree import score
from flowatlas_core.communities.detection import Detector
from flowatlas_core.communities.partition import Partition
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import derived_seed
from flowatlas_core.similarity.combined import Combined, Features, fit_weights
from flowatlas_core.similarity.curves import Curves
from flowatlas_core.similarity.mapsim import MapSim
from flowatlas_core.similarity.neighbourhood import Neighbourhoods
from flowatlas_core.similarity.pairs import Pairs
from flowatlas_core.similarity.splits import Split, split_links

Method = Literal[
    "mapsim",
    "mapsim_one_module",
    "common_neighbors",
    "jaccard",
    "adamic_adar",
    "resource_allocation",
    "combined",
]

_INDEXES = {
    "common_neighbors": Neighbourhoods.common_neighbors,
    "jaccard": Neighbourhoods.jaccard,
    "adamic_adar": Neighbourhoods.adamic_adar,
    "resource_allocation": Neighbourhoods.resource_allocation,
}


@dataclass(frozen=True, eq=False)
class Fold:
    split: Split
    curves: dict[Method, Curves]


def predict_fold(
    network: Network,
    methods: Sequence[Method],
    detector: Detector,
    folds: int,
    fold: int,
    *,
    seed: int,
    threads: int = 1,
    progress: Progress = SILENT,
) -> Fold:
    """Hold out one fold of the links, and see how well each method tells them from non-links."""
    split = split_links(network, folds, fold, seed, progress.part(0, 0.05))
    pairs, linked = split.examples()
    seed, scoring = derived_seed(seed, "fold", fold), progress.part(0.05, 0.95)
    scores = _score_pairs(
        split.training, pairs, methods, detector, seed=seed, threads=threads, progress=scoring
    )
    curves = {}
    for done, method in enumerate(methods):
        progress(0.95 + 0.05 * done / len(methods))
        curves[method] = Curves.of(scores[method], linked)
    return Fold(split, curves)


def _score_pairs(
    training: Network,
    pairs: Pairs,
    methods: Sequence[Method],
    detector: Detector,
    *,
    seed: int,
    threads: int = 1,
    progress: Progress = SILENT,
) -> dict[str, Floats]:
    """Return each method's scores, higher for a likelier link, from the training links."""
    scores: dict[str, Floats] = {}
    searched = 0.45 if "combined" in methods else 0.9
    if "mapsim" in methods or "combined" in methods:
        searching = progress.part(0, searched)
        mapsim = MapSim(detector.detect(training, seed=seed, threads=threads, progress=searching))
        scores["mapsim"] = -mapsim.bits(pairs)
    if "combined" in methods:
        fitting = progress.part(searched, 0.85)
        weights = fit_weights(training, detector, seed=seed, threads=threads, progress=fitting)
        model = Combined(Features(training, mapsim), weights)
        scores["combined"] = -model.bits(pairs, progress.part(0.85, 0.9))
    if "mapsim_one_module" in methods:
        flow = detector.scheme.flow_on(training, progress.part(0.9, 0.92))
        one_module = score(flow, Partition.flat(np.zeros(training.node_count)))
        scores["mapsim_one_module"] = -MapSim(one_module).bits(pairs)
    if indexes := [name for name in _INDEXES if name in methods]:
        neighbourhoods, counting = Neighbourhoods(training), progress.part(0.92, 1)
        for step, name in enumerate(indexes):
            scores[name] = _INDEXES[name](neighbourhoods, pairs, counting.step(step, len(indexes)))
    return scores
