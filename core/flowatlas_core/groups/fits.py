"""Which law the sizes and log-rates follow, and whether growth depends on size."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
from scipy.special import erfcx, log_ndtr, ndtr, stdtr

from flowatlas_core.arrays import Counts, Floats, Indices, sum_by
from flowatlas_core.groups.distributions import bin_edges, log_bins, samples
from flowatlas_core.groups.growth import Growth
from flowatlas_core.progress import SILENT, Progress

Row = dict[str, str | float]

_FIGURES = (
    "mu",
    "sigma",
    "alpha",
    "rate",
    "slope",
    "standard_error",
    "log_likelihood",
    "likelihood_ratio",
    "statistic",
    "p",
)
_SCHEMA = pa.schema(
    [("quantity", pa.string()), ("model", pa.string()), ("samples", pa.int64())]
    + [(name, pa.float64()) for name in _FIGURES]
)
# Cut this many deviations above its mean, a log-normal is a power law for every purpose.
_DEEPEST_CUT = 30.0
# Values closer than this differ by rounding alone.
_LEAST_SPREAD = 1e-9


def fit_table(growth: Growth, progress: Progress = SILENT) -> pa.Table:
    """Fit the laws to sizes and log-rates, and test Gibrat's. What cannot be fitted has no row."""
    rows: list[Row] = []
    for quantity, sample in samples(growth).items():
        for row in fit_laws(sample.values):
            rows.append({"quantity": quantity, "samples": sample.values.size, **row})
            progress(len(rows) / 9)
    if test := gibrat_test(growth):
        rows.append({"quantity": "log_rate", "model": "gibrat", **test})
    return pa.Table.from_pylist(rows, _SCHEMA)


def fit_laws(values: Floats) -> Iterator[Row]:
    """Fit continuous laws to positive values by maximum likelihood.

    The power law and the exponential begin at the least value, so each is compared with the
    log-normal that is cut off there too, by Vuong's test (Clauset, Shalizi and Newman 2009). A
    positive `likelihood_ratio` favours the log-normal.
    """
    logs = np.log(values)
    if logs.size == 0 or logs.std() < _LEAST_SPREAD:
        return
    least = logs.min()

    def lognormal(mu: float, sigma: float) -> Floats:
        return np.asarray(
            -logs - np.log(sigma * np.sqrt(2 * np.pi)) - (logs - mu) ** 2 / (2 * sigma**2)
        )

    def compared(log_densities: Floats) -> Row:
        difference = truncated - log_densities
        statistic = np.sqrt(logs.size) * difference.mean() / difference.std()
        return {
            "log_likelihood": log_densities.sum(),
            "likelihood_ratio": difference.sum(),
            "statistic": statistic,
            "p": 2 * ndtr(-abs(statistic)),
        }

    mu, sigma = logs.mean(), logs.std()
    likelihood = lognormal(mu, sigma).sum()
    yield {"model": "lognormal", "mu": mu, "sigma": sigma, "log_likelihood": likelihood}

    mu, sigma = _truncated_normal(logs)
    truncated = lognormal(mu, sigma) - log_ndtr((mu - least) / sigma)
    likelihood = truncated.sum()
    yield {"model": "truncated_lognormal", "mu": mu, "sigma": sigma, "log_likelihood": likelihood}

    alpha = 1 + 1 / (logs.mean() - least)
    power_law = compared(np.log(alpha - 1) - least - alpha * (logs - least))
    yield {"model": "power_law", "alpha": alpha, **power_law}

    rate = 1 / (values.mean() - values.min())
    exponential = compared(np.log(rate) - rate * (values - values.min()))
    yield {"model": "exponential", "rate": rate, **exponential}


def _truncated_normal(values: Floats) -> tuple[float, float]:
    """Return μ and σ of the likeliest normal that is cut off below the least value.

    It is the one with the sample's mean and variance, which leaves one equation for the place of
    the cut in deviations from μ.
    """
    excess, deviation = values.mean() - values.min(), values.std()

    def standard_excess(cut: float) -> float:
        return float(np.sqrt(2 / np.pi) / erfcx(cut / np.sqrt(2)) - cut)

    def mismatch(cut: float) -> float:
        mean = standard_excess(cut)
        return float((1 - mean * (mean + cut)) / mean**2 - (deviation / excess) ** 2)

    cut = _DEEPEST_CUT
    if mismatch(cut) > 0:
        from scipy.optimize import brentq  # slow to import, and every process loads this file

        cut = brentq(mismatch, -excess / deviation - 1, cut)
    sigma = excess / standard_excess(cut)
    return values.min() - cut * sigma, sigma


def gibrat_test(growth: Growth) -> Row | None:
    """Regress each log-rate, 0 included, on the logarithm of the size that it starts from.

    Gibrat's law says that the slope is 0. A group's periods are not independent, so the standard
    error is clustered by group, and the t-test has one degree of freedom fewer than groups.
    """
    counts, totals = _rates_from_each_size(growth)
    groups = np.count_nonzero(growth.rate_counts)
    if groups < 2:
        return None
    x = np.log(growth.size_after)
    x -= np.average(x, weights=counts)
    spread = np.sum(counts * x**2)
    if spread < _LEAST_SPREAD:
        return None
    slope = np.sum(x * totals) / spread
    residuals = totals - counts * (totals.sum() / counts.sum() + slope * x)
    scores = np.bincount(growth.group, x * residuals)
    error = np.sqrt(groups / (groups - 1) * np.sum(scores**2)) / spread
    statistic = slope / error if error > _LEAST_SPREAD else np.nan
    return {
        "samples": counts.sum(),
        "slope": slope,
        "standard_error": error,
        "statistic": statistic,
        "p": 2 * stdtr(groups - 1, -abs(statistic)),
    }


def rates_by_size(growth: Growth) -> pa.Table:
    """Return the mean log-rate in quarter-decade bins of the size that it starts from."""
    counts, totals = _rates_from_each_size(growth)
    bins = log_bins(growth.size_after)
    rates: Counts = np.bincount(bins, counts).astype(np.int64)
    used = np.flatnonzero(rates)
    means = sum_by(bins, totals, rates.size)[used] / rates[used]
    return pa.table({**bin_edges(used), "rates": rates[used], "mean_log_rate": means})


def _rates_from_each_size(growth: Growth) -> tuple[Indices, Floats]:
    """For each gain, return the number and the sum of the log-rates that start from its size."""
    is_last = np.roll(growth.is_founding, -1)
    return growth.duration - is_last, np.roll(growth.log_rates, -1)
