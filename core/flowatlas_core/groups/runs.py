"""Repeated runs of the model: each as one row of a table, and their results together."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
import pyarrow as pa

from flowatlas_core.formats.strings import counting_ids
from flowatlas_core.groups.growth import Growth
from flowatlas_core.groups.model import Model, simulate
from flowatlas_core.groups.periods import Periods
from flowatlas_core.groups.statistics import History, size_moments
from flowatlas_core.progress import SILENT, Progress

_GROWTH = [field.name for field in fields(Growth)]
_LOG = ["member", "group", "time"]


def packed_run(model: Model, *, keep_log: bool, seed: int, progress: Progress = SILENT) -> pa.Table:
    """Simulate once. Return one row, so that a run can travel between workers as a table."""
    simulation = simulate(model, seed=seed, progress=progress.part(0, 0.8))
    row = {"friendships": [simulation.friendships(progress.part(0.8, 0.95))]}
    growth = simulation.growth()
    arrays = {name: pa.array(getattr(growth, name)) for name in _GROWTH}
    if keep_log:
        log = simulation.log()
        arrays |= {f"log_{name}": log[name].combine_chunks() for name in _LOG}
    lists = {name: pa.ListArray.from_arrays([0, len(each)], each) for name, each in arrays.items()}
    return pa.table(row | lists)


def log_of(row: pa.Table) -> pa.Table:
    """Return the membership log that a packed run has kept."""
    return pa.table({name: row[f"log_{name}"][0].values for name in _LOG})


@dataclass(frozen=True)
class Ensemble:
    """Runs of one model, with a row of figures for each."""

    histories: Sequence[History]
    figures: pa.Table

    @classmethod
    def of(cls, rows: Sequence[pa.Table], progress: Progress = SILENT) -> "Ensemble":
        """Unpack the runs that `packed_run` made."""
        histories, figures = [], []
        for index, row in enumerate(rows):
            progress(index / len(rows))
            growth = Growth(*(row[name][0].values.to_numpy() for name in _GROWTH))
            periods = Periods("step", 0, growth.period_count)
            histories.append(History(growth, counting_ids(growth.sizes.size), periods))
            figures.append(
                {
                    "run": index + 1,
                    "members": int(growth.new_members.sum()),
                    "groups": growth.sizes.size,
                    "memberships": int(growth.sizes.sum()),
                    "friendships": row["friendships"][0].as_py(),
                    **size_moments(growth.sizes),
                }
            )
        return cls(histories, pa.Table.from_pylist(figures))

    def means(self) -> dict[str, float]:
        names = self.figures.column_names[1:]
        return {name: float(np.mean(self.figures[name].to_numpy())) for name in names}

    def tables(self, *, zeros: bool, progress: Progress = SILENT) -> dict[str, pa.Table]:
        """Return the tables of the runs' histories end to end, each row with its `run`."""
        parts: dict[str, list[pa.Table]] = {}
        for index, history in enumerate(self.histories):
            progress(index / len(self.histories))
            for name, table in history.tables(zeros=zeros).items():
                numbered = table.add_column(0, "run", pa.repeat(index + 1, len(table)))
                parts.setdefault(name, []).append(numbered)
        return {name: pa.concat_tables(tables) for name, tables in parts.items()}
