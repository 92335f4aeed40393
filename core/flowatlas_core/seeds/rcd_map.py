"""RCD-Map (Zhai and Xu 2022): spread the seeds of any ranking over the communities."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from flowatlas_core.arrays import Floats, as_floats
from flowatlas_core.centrality.closeness import path_lengths
from flowatlas_core.centrality.measures import MODULE_AWARE, Measure, node_scores
from flowatlas_core.communities.coding_tree import CodingTree
from flowatlas_core.communities.detection import Detector
from flowatlas_core.covers.cover import Cover
from flowatlas_core.covers.detection import CoverDetector
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import derived_seed, stream
from flowatlas_core.seeds.penalties import penalized_scores
from flowatlas_core.seeds.resampling import toggled

DEFAULT_DETECTOR = Detector(two_level=True)


@dataclass(frozen=True)
class Base:
    """A measure's scores on the network as it is, and the α that the paper gives that measure."""

    scores: Floats
    alpha: float


def base_ranking(
    measure: Measure,
    network: Network,
    detector: Detector = DEFAULT_DETECTOR,
    *,
    path_samples: int | None = None,
    seed: int,
    threads: int = 1,
    progress: Progress = SILENT,
) -> Base:
    """Score the nodes. The detector finds the modules, for a measure that needs them."""
    if measure == "closeness":
        paths = path_lengths(network, path_samples, seed=seed, threads=threads, progress=progress)
        return Base(paths.closeness, _default_alpha(measure, paths.closeness, paths.mean))
    tree = None
    if measure in MODULE_AWARE:
        tree = detector.detect(network, seed=seed, threads=threads, progress=progress.part(0, 0.9))
        progress = progress.part(0.9, 1)
    scores = as_floats(
        node_scores(
            measure,
            network,
            tree,
            path_samples=path_samples,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    )
    return Base(scores, _default_alpha(measure, scores, float(scores.mean())))


def _default_alpha(measure: Measure, scores: Floats, mean: float) -> float:
    if measure in ("degree", "closeness", "betweenness") and mean > 0:
        return 1 / mean
    return float(scores.max()) / (2.5 if measure == "k_shell" else 1)


def resampled_scores(
    network: Network,
    alphas: Mapping[Measure, float],
    detectors: Sequence[Detector | CoverDetector],
    toggles: float,
    resample: int,
    *,
    path_samples: int | None = None,
    seed: int,
    threads: int = 1,
    progress: Progress = SILENT,
) -> Floats:
    """Return the penalized scores on one toggled copy, indexed by base measure, detector and node.

    RCD-Map's scores are their mean over resamples. A module-aware base uses the detector's
    partition, or `DEFAULT_DETECTOR`'s beside a cover.
    """
    copy = toggled(network, toggles, stream(seed, "toggles", resample))
    seed = derived_seed(seed, "resample", resample)
    modular = [measure for measure in alphas if measure in MODULE_AWARE]
    classic = [measure for measure in alphas if measure not in MODULE_AWARE]
    steps = len(classic) + len(detectors)

    def score(measure: Measure, tree: CodingTree | None, progress: Progress) -> Floats:
        scores = node_scores(
            measure,
            copy,
            tree,
            path_samples=path_samples,
            seed=seed,
            threads=threads,
            progress=progress,
        )
        return as_floats(scores)

    bases = {name: score(name, None, progress.step(at, steps)) for at, name in enumerate(classic)}
    penalized = np.empty((len(alphas), len(detectors), copy.node_count))
    for column, detector in enumerate(detectors):
        step = progress.step(len(classic) + column, steps)
        found = detector.detect(copy, seed=seed, threads=threads, progress=step.part(0, 0.8))
        if isinstance(found, Cover):
            cover, exponent, tree = found, 2, None
        else:
            nodes = np.arange(copy.node_count)
            cover, exponent, tree = Cover.of(nodes.size, found.partition.finest, nodes), 1, found
        if modular and tree is None:
            finding = step.part(0.8, 0.9)
            tree = DEFAULT_DETECTOR.detect(copy, seed=seed, threads=threads, progress=finding)
        bases |= {measure: score(measure, tree, SILENT) for measure in modular}
        for row, (measure, alpha) in enumerate(alphas.items()):
            ranking = step.part(0.9, 1).step(row, len(alphas))
            penalized[row, column] = penalized_scores(
                bases[measure], cover, alpha, exponent, ranking
            )
    return penalized
