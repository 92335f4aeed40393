"""Means and spreads over the samples of an experiment."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from flowatlas_core.arrays import Floats


def by_sample(samples: pa.Table, column: str, count: int) -> Floats:
    """Return a column with a row for each run of `count` samples, and NaN where it is null."""
    return np.asarray(samples[column], np.float64).reshape(-1, count)


def averaged(samples: pa.Table, keys: Sequence[str], count: int) -> pa.Table:
    """Sum up each run of `count` samples: its keys, and each figure's mean and `_sd`.

    `_sd` is the sample standard deviation. Undefined figures are left out of both.
    """
    table = samples.select(keys).take(np.arange(0, len(samples), count))
    for name in samples.drop_columns([*keys, "sample"]).column_names:
        values = np.ma.masked_invalid(by_sample(samples, name, count))
        table = table.append_column(name, pa.array(values.mean(axis=1)))
        table = table.append_column(f"{name}_sd", pa.array(values.std(axis=1, ddof=1)))
    return table
