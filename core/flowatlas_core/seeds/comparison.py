"""The tables that tell whether detectors differ in the spread of their seeds."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa

from flowatlas_core.seeds.block_design import BlockDesign, group_letters


def anova_table(designs: Mapping[int, BlockDesign]) -> pa.Table:
    """Analyse each count of seeds, with the detectors as treatments and the bases as blocks."""
    rows = []
    for count, design in designs.items():
        tested = {"detector": design.treatments, "base": design.blocks}
        for source, part in {**tested, "error": design.error, "total": design.total}.items():
            f, p = part.against(design.error) if source in tested else (np.nan, np.nan)
            rows.append(
                {
                    "count": count,
                    "source": source,
                    "sum_of_squares": part.sum_of_squares,
                    "df": part.df,
                    "mean_square": np.nan if source == "total" else part.mean_square,
                    "f": f,
                    "p": p,
                }
            )
    return pa.Table.from_pylist(rows)


def lsd_table(designs: Mapping[int, BlockDesign], detectors: Sequence[str]) -> pa.Table:
    """List each count's detectors by falling mean. Those that share a letter do not differ."""
    rows = []
    for count, design in designs.items():
        means = design.values.mean(axis=0)
        letters = group_letters(means, design.least_significant_difference)
        rows += [
            {"count": count, "detector": detectors[at], "mean": means[at], "letters": letters[at]}
            for at in np.argsort(-means, kind="stable")
        ]
    return pa.Table.from_pylist(rows)
