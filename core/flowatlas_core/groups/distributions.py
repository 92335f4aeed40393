"""Sizes and log-rates divided by their means, and their histograms."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from flowatlas_core.arrays import Counts, Floats, Indices, as_floats, ratio, sum_by
from flowatlas_core.groups.growth import Growth

BINS_PER_DECADE = 4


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

    def histogram(self, quantity: str) -> pa.Table:
        """Count each class in quarter-decade bins, as `quantity`, `class`, `bin` and `count`."""
        bins = log_bins(self.values)
        lowest = bins.min(initial=0)
        width = bins.max(initial=0) - lowest + 1
        counts = np.bincount(self.classes * width + (bins - lowest))
        keys = np.flatnonzero(counts)
        return pa.table(
            {
                "quantity": pa.repeat(quantity, keys.size),
                "class": keys // width,
                "bin": keys % width + lowest,
                "count": counts[keys],
            }
        )


def samples(growth: Growth, classes: Indices | None = None) -> dict[str, Sample]:
    """Return the normalised `size` and `log_rate`, given each group's class if there are several.

    The log-rates of 0, of periods in which a group stood still, count towards the mean alone.
    """
    classes = np.zeros(growth.sizes.size, np.int32) if classes is None else classes
    later = ~growth.is_founding
    return {
        "size": size_sample(growth.sizes, classes),
        "log_rate": _normalized(
            growth.log_rates[later],
            classes[growth.group[later]],
            np.bincount(classes, growth.rate_counts),
        ),
    }


def size_sample(sizes: Counts, classes: Indices | None = None) -> Sample:
    """Return sizes divided by their mean, or by the mean of their class."""
    classes = np.zeros(sizes.size, np.int32) if classes is None else classes
    return _normalized(sizes, classes, np.bincount(classes))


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


def densities(histograms: pa.Table, keys: list[str]) -> pa.Table:
    """Give bins their ends and their density. Adjacent rows with equal keys belong together."""
    begins = np.zeros(len(histograms), bool)
    for key in keys:
        codes = pc.index_in(histograms[key], histograms[key].unique()).to_numpy()
        begins |= np.diff(codes, prepend=-1) != 0
    which, counts = np.cumsum(begins), histograms["count"].to_numpy()
    edges = bin_edges(histograms["bin"])
    density = counts / np.bincount(which, counts)[which] / (edges["upper"] - edges["lower"])
    return pa.table(
        {**{key: histograms[key] for key in keys}, **edges, "count": counts, "density": density}
    )
