"""A logistic model that joins MapSim with the short paths and the degrees of a pair."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from flowatlas_core.arrays import Floats, Mask
from flowatlas_core.communities.detection import Detector
from flowatlas_core.errors import InputError
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import derived_seed
from flowatlas_core.similarity.mapsim import MapSim
from flowatlas_core.similarity.neighbourhood import Neighbourhoods
from flowatlas_core.similarity.pairs import Pairs
from flowatlas_core.similarity.splits import split_links

FEATURES = (
    "mapsim",
    "mapsim_reversed",
    "resource_allocation",
    "paths_of_three",
    "source_degree",
    "target_degree",
)
INNER_FOLDS = 10
# Seven weights are noisy when fitted on fewer links, and gain nothing from more.
_FEWEST_LINKS, _MOST_LINKS = 1000, 50_000
# Added before the logarithm, as a pair may have no short path, or no path at all.
_FLOOR = 0.01


class Features:
    """What the model knows of a pair. The degrees are the source's out and the target's in."""

    def __init__(self, network: Network, mapsim: MapSim):
        self.mapsim, self.neighbourhoods = mapsim, Neighbourhoods(network)
        links = network.adjacency
        self._out_degrees = np.diff(links.indptr)
        self._in_degrees = np.bincount(links.indices, minlength=network.node_count)
        self._mapsim_floor = _FLOOR / network.node_count**2

    def of(self, pairs: Pairs, progress: Progress = SILENT) -> Floats:
        """Return a row of logarithms for each of `FEATURES`."""
        values = [
            np.exp2(-self.mapsim.bits(pairs)) + self._mapsim_floor,
            np.exp2(-self.mapsim.bits(pairs.reversed())) + self._mapsim_floor,
            self.neighbourhoods.resource_allocation(pairs, progress.part(0, 0.3)) + _FLOOR,
            self.neighbourhoods.paths_of_three(pairs, progress.part(0.3, 1)) + _FLOOR,
            self._out_degrees[pairs.sources] + 1,
            self._in_degrees[pairs.targets] + 1,
        ]
        return np.log(values)


@dataclass(frozen=True)
class Weights:
    """The log-odds of a link are `intercept` plus the sum of each slope times its feature."""

    slopes: dict[str, float]
    intercept: float


@dataclass(frozen=True, eq=False)
class Combined:
    features: Features
    weights: Weights

    def bits(self, pairs: Pairs, progress: Progress = SILENT) -> Floats:
        """Return -log2 of the chance of a link, were links and non-links equally common."""
        bits = np.empty(len(pairs))
        for part, its_progress in pairs.slices(progress):
            log_odds = np.full(len(pairs[part]), self.weights.intercept, float)
            rows = self.features.of(pairs[part], its_progress)
            for name, row in zip(FEATURES, rows, strict=True):
                log_odds += self.weights.slopes[name] * row
            bits[part] = np.logaddexp(0, -log_odds) / np.log(2)
        return bits


def inner_splits(links: float) -> int:
    """Return how many tenths of a network are held out in turn, each with a search of its own."""
    return min(ceil(_FEWEST_LINKS * INNER_FOLDS / max(links, 1)), INNER_FOLDS)


def fit_weights(
    network: Network,
    detector: Detector,
    *,
    seed: int,
    threads: int = 1,
    progress: Progress = SILENT,
) -> Weights:
    """Learn to tell a held-out tenth of the links from non-links, by the features of the rest."""
    seed, count = derived_seed(seed, "inner split"), inner_splits(network.link_count)
    features: list[Floats] = []
    labels: list[Mask] = []
    for fold in range(INNER_FOLDS):
        step = progress.step(len(labels), count)
        try:
            split = split_links(network, INNER_FOLDS, fold, seed, step.part(0, 0))
        except InputError:
            continue  # in a tiny network some tenths hold no usable link
        tree = detector.detect(
            split.training, seed=seed, threads=threads, progress=step.part(0, 0.9)
        )
        pairs, linked = split.examples(_MOST_LINKS)
        features.append(Features(split.training, MapSim(tree)).of(pairs, step.part(0.9, 1)))
        labels.append(linked)
        if len(labels) == count:
            break
    if not labels:
        raise InputError(
            "Method 'combined' learns from held-out links, and this network is too small or too"
            " dense to split for that. Use 'mapsim' instead."
        )
    # Imported here, as it would add a second to the start of every API and worker.
    from sklearn.linear_model import LogisticRegression

    model = LogisticRegression(solver="newton-cholesky", tol=1e-8)
    model.fit(np.hstack(features).T, np.concatenate(labels))
    # Rounding hides the last digits, which depend on the linear algebra library's threads.
    intercept, *slopes = np.append(model.intercept_, model.coef_).round(6).tolist()
    return Weights(dict(zip(FEATURES, slopes, strict=True)), intercept)
