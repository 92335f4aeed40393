"""Normalised sizes and log-rates, their histograms, and the divergence between two samples."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike
from scipy.special import rel_entr

from flowatlas_core.arrays import Counts, Floats, Indices, as_floats, ratio, sum_by
from flowatlas_core.groups.growth import Growth

BINS_PER_DECADE = 4
EQUAL_BINS = 100


@dataclass(frozen=True, eq=False)
class Sample:
    """Positive values, each divided by the mean of its class, such as a founding year."""

    values: Floats
    classes: Indices
    means: Floats

    def log_moments(self) -> tuple[Floats, Floats]:
        """Return each class's log-normal μ and σ: the mean and deviation of ln(value)."""
        logs, count = np.log(self.values), self.means.size
        samples = np.bincount(self.classes, minlength=count)
        samples = np.where(samples > 0, samples, np.nan)
        mu = sum_by(self.classes, logs, count) / samples
        return mu, np.sqrt(sum_by(self.classes, (logs - mu[self.classes]) ** 2, count) / samples)

    def histogram(self) -> pa.Table:
        """Count each class in quarter-decade bins, as `class`, `bin` and `count`."""
        bins = log_bins(self.values)
        lowest = bins.min(initial=0)
        width = bins.max(initial=0) - lowest + 1
        counts = np.bincount(self.classes * width + (bins - lowest))
        keys = np.flatnonzero(counts)
        return pa.table(
            {"class": keys // width, "bin": keys % width + lowest, "count": counts[keys]}
        )


def samples(growth: Growth, classes: Indices | None = None) -> dict[str, Sample]:
    """Return the normalised `size` and `log_rate`, given each group's class if there are several.

    The log-rates of 0, of periods in which a group stood still, count towards the mean alone.
    """
    classes = np.zeros(growth.sizes.size, np.int32) if classes is None else classes
    later = ~growth.is_founding
    return {
        "size": _normalized(growth.sizes, classes, np.bincount(classes)),
        "log_rate": _normalized(
            growth.log_rates[later],
            classes[growth.group[later]],
            np.bincount(classes, growth.rate_counts),
        ),
    }


def _normalized(values: Counts | Floats, classes: Indices, counts: Counts | Floats) -> Sample:
    means = ratio(sum_by(classes, values, counts.size), counts)
    return Sample(values / means[classes], classes, means)


def log_bins(values: Counts | Indices | Floats) -> Counts:
    """Number quarter-decade bins: bin b reaches from 10^(b / 4) up to 10^((b + 1) / 4)."""
    return np.asarray(np.floor(BINS_PER_DECADE * np.log10(values)), np.int64)


def bin_edges(bins: ArrayLike) -> dict[str, Floats]:
    """Return the `lower` and `upper` ends of quarter-decade bins."""
    lower = 10 ** (as_floats(bins) / BINS_PER_DECADE)
    return {"lower": lower, "upper": lower * 10 ** (1 / BINS_PER_DECADE)}


def densities(histogram: pa.Table) -> pa.Table:
    """Give a histogram's bins their ends, and the density that integrates to 1 in each class."""
    classes, counts = histogram["class"].to_numpy(), histogram["count"].to_numpy()
    edges = bin_edges(histogram["bin"])
    shares = counts / np.bincount(classes, counts)[classes]
    return pa.table(
        {**edges, "count": counts, "density": shares / (edges["upper"] - edges["lower"])}
    )


def size_divergences(observed: Counts, simulated: Counts) -> tuple[float, float]:
    """Return the Jensen-Shannon divergence of two samples of sizes, each divided by its mean.

    JS(P, Q) = H((P + Q) / 2) − (H(P) + H(Q)) / 2 in nats (equation 3 of the paper). The first is
    taken in 100 equal bins from 0 to the largest observed value, the last bin open; the second in
    quarter-decade bins.
    """
    both = [sizes / sizes.mean() for sizes in (observed, simulated)]
    equal = [np.minimum(x * (EQUAL_BINS / both[0].max()), EQUAL_BINS - 1).astype(int) for x in both]
    return _jensen_shannon(*equal), _jensen_shannon(*map(log_bins, both))


def _jensen_shannon(first: Counts, second: Counts) -> float:
    lowest, highest = min(first.min(), second.min()), max(first.max(), second.max())
    p, q = (
        np.bincount(bins - lowest, minlength=highest - lowest + 1) / bins.size
        for bins in (first, second)
    )
    return float(np.sum(rel_entr(p, (p + q) / 2) + rel_entr(q, (p + q) / 2)) / 2)
