"""The tables that describe the growth of groups, in a log or in a simulation."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from flowatlas_core.arrays import Counts, Floats, as_indices
from flowatlas_core.formats.natural_order import natural_order
from flowatlas_core.formats.strings import numbered
from flowatlas_core.groups.distributions import Sample, densities, samples
from flowatlas_core.groups.fits import fit_table, rates_by_size
from flowatlas_core.groups.growth import Growth
from flowatlas_core.groups.periods import Periods
from flowatlas_core.progress import SILENT, Progress

# Every group has a log-rate in every later period, which can be far more than a log has rows.
MOST_RATES_WITH_ZEROS = 5_000_000


@dataclass(frozen=True, eq=False)
class History:
    """Growth with the names of its groups and periods."""

    growth: Growth
    group_ids: pa.StringArray
    periods: Periods

    @classmethod
    def of_log(cls, log: pa.Table, periods: Periods, progress: Progress = SILENT) -> "History":
        """Count a log in which each pair of `member` and `group` stands once."""
        members = numbered(log["member"])[1]
        progress(0.4)
        ids, groups = numbered(log["group"])
        order = natural_order(ids)
        groups = as_indices(np.argsort(order))[groups]
        progress(0.6)
        growth = Growth.of(members, groups, periods.index_of(log["time"]), periods.count)
        return cls(growth, ids.take(order), periods)

    def tables(self, *, zeros: bool) -> dict[str, pa.Table]:
        return {"series": self.series(), "groups": self.groups(), "rates": self.rates(zeros=zeros)}

    def series(self) -> pa.Table:
        """Return a row for each period."""
        growth = self.growth
        return pa.table(
            {
                "period": self.periods.labels(),
                "new_members": growth.new_members,
                "old_active": growth.old_active,
                "members": np.cumsum(growth.new_members),
                "new_groups": growth.new_groups,
                "groups": np.cumsum(growth.new_groups),
                "p_active": growth.p_active,
                "p_create": pa.array(growth.p_create, from_pandas=True),
            }
        )

    def groups(self) -> pa.Table:
        """Return a row for each group."""
        growth = self.growth
        return pa.table(
            {
                "group": self.group_ids,
                "created": self.periods.labels().take(growth.created),
                "size": growth.sizes,
                "normalized_size": growth.sizes / growth.sizes.mean(),
                "active_periods": growth.active_periods,
            }
        )

    def rates(self, *, zeros: bool) -> pa.Table:
        """Return a row for each group and period after its founding, or for those with a gain."""
        growth = self.growth
        lengths = growth.duration if zeros else np.ones_like(growth.period)
        gain = np.repeat(np.arange(lengths.size, dtype=np.int32), lengths - growth.is_founding)
        # Each gain's rows end with the last period that it lasts.
        rows_to_end = as_indices(np.cumsum(lengths - growth.is_founding))
        period = (growth.period + lengths - rows_to_end)[gain] + np.arange(
            gain.size, dtype=np.int32
        )
        return pa.table(
            {
                "group": self.group_ids.take(growth.group[gain]),
                "period": self.periods.labels().take(period),
                "size": growth.size_after[gain],
                "log_rate": growth.log_rates[gain] * (period == growth.period[gain]),
            }
        )


def size_moments(sizes: Counts) -> dict[str, float]:
    """Return `size_mu` and `size_sigma`, the mean and deviation of ln(size / mean size)."""
    logs = np.log(sizes / sizes.mean()) if sizes.size else np.array(np.nan)
    return {"size_mu": float(logs.mean()), "size_sigma": float(logs.std())}


def lists_zeros(growth: Growth) -> tuple[bool, list[str]]:
    """Decide whether `rates` has room for the log-rates of 0, and warn if it has not."""
    count = int(growth.rate_counts.sum())
    if count <= MOST_RATES_WITH_ZEROS:
        return True, []
    return False, [
        f"There are {count:,} log-rates, so the table 'rates' leaves out those that are 0. "
        "All other results count them."
    ]


def law_tables(
    growth: Growth, periods: Periods, progress: Progress = SILENT
) -> dict[str, pa.Table]:
    """Return the tables that show which laws the groups follow, together and by founding year."""
    fits = fit_table(growth, progress.part(0, 0.5))
    histograms = _histograms(samples(growth), pa.nulls(1, pa.int64()))
    progress(0.6)
    years, classes = np.unique(periods.cohorts()[growth.created], return_inverse=True)
    by_year = samples(growth, as_indices(classes))
    histograms += _histograms(by_year, pa.array(years))
    progress(0.8)
    cohorts: dict[str, Counts | Floats] = {"cohort": years, "groups": np.bincount(classes)}
    for quantity, sample in by_year.items():
        cohorts[f"mean_{quantity}"] = sample.means
        cohorts[f"{quantity}_mu"], cohorts[f"{quantity}_sigma"] = sample.log_moments()
    return {
        "fits": fits,
        "cohorts": pa.table(cohorts),
        "distributions": densities(pa.concat_tables(histograms), ["quantity", "cohort"]),
        "rates_by_size": rates_by_size(growth),
    }


def _histograms(by_quantity: dict[str, Sample], cohorts: pa.Array) -> list[pa.Table]:
    tables = (sample.histogram(quantity) for quantity, sample in by_quantity.items())
    return [table.append_column("cohort", cohorts.take(table["class"])) for table in tables]
