"""How well scores tell links from non-links: the ROC and precision-recall curves."""

from dataclasses import dataclass

import numpy as np

from flowatlas_core.arrays import Counts, Floats, Mask


@dataclass(frozen=True, eq=False)
class Curves:
    """The links and non-links at or above each distinct score, from above the highest down."""

    links: Counts
    non_links: Counts

    @classmethod
    def of(cls, scores: Floats, linked: Mask) -> "Curves":
        order = np.argsort(-scores)
        ranked = scores[order]
        accepted = np.flatnonzero(np.r_[True, ranked[1:] != ranked[:-1], True])
        links = np.append(0, np.cumsum(linked[order]))[accepted]
        return cls(links, accepted - links)

    @property
    def true_positive_rate(self) -> Floats:
        return np.asarray(self.links / self.links[-1])

    @property
    def false_positive_rate(self) -> Floats:
        return np.asarray(self.non_links / self.non_links[-1])

    @property
    def precision(self) -> Floats:
        """The share of links among the accepted pairs, which starts at 1 by convention."""
        return np.append(1, self.links[1:] / (self.links + self.non_links)[1:])

    @property
    def auc(self) -> float:
        """The chance that a link scores above a non-link, a tie counting half."""
        return float(np.trapezoid(self.true_positive_rate, self.false_positive_rate))

    @property
    def aupr(self) -> float:
        """The average precision: Σ precision × gain in recall, over the distinct scores."""
        return float(np.sum(self.precision[1:] * np.diff(self.true_positive_rate)))

    def thinned(self, stretches: int) -> "Curves":
        """Keep the points on both sides of each of some evenly spaced ranks, for a plot."""
        accepted = self.links + self.non_links
        after = np.searchsorted(accepted, np.linspace(0, accepted[-1], stretches + 1))
        kept = np.union1d(after, np.maximum(after - 1, 0))
        return Curves(self.links[kept], self.non_links[kept])
