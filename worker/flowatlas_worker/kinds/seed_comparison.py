"""The kind `seed_comparison`: does RCD-Map beat its bases, and does the detector matter?"""

from collections.abc import Sequence
from dataclasses import astuple
from itertools import product
from typing import Annotated, Literal

import numpy as np
import pyarrow as pa
from pydantic import Field, field_validator

from flowatlas_core.arrays import Indices
from flowatlas_core.centrality.measures import Measure
from flowatlas_core.errors import InputError
from flowatlas_core.progress import Progress
from flowatlas_core.seeds.block_design import MOST_TREATMENTS, BlockDesign
from flowatlas_core.seeds.comparison import anova_table, lsd_table
from flowatlas_core.seeds.ranking import best_nodes
from flowatlas_core.spreading.sir import LAST_STEP
from flowatlas_worker.figures.spreading import SEED_COMPARISON
from flowatlas_worker.kind import Citation, Estimate, Inputs, Kind, Result, Run
from flowatlas_worker.kinds.common.cover_parameters import CoverParameters, at_most_nodes
from flowatlas_worker.kinds.common.measure_papers import SIR_ON_NETWORKS
from flowatlas_worker.kinds.common.measures import in_turn, stretches
from flowatlas_worker.kinds.common.outbreaks import curve_columns, weight_warnings
from flowatlas_worker.kinds.common.seed_detectors import TWO_LEVEL, DetectorParameters
from flowatlas_worker.kinds.common.seed_papers import RCD_MAP
from flowatlas_worker.kinds.common.seeding import USUAL_COUNT, SeedingParameters
from flowatlas_worker.parameters import Count, Distinct, Name

NO_DETECTOR = "none"


class SeedComparisonParameters(SeedingParameters):
    bases: Distinct[Measure] = Field(
        ["degree", "closeness", "betweenness", "k_shell", "pagerank"], min_length=1
    )
    """The measures that RCD-Map starts from. They are the blocks of the design."""
    detectors: dict[Name, DetectorParameters] = Field(
        {"map_equation": TWO_LEVEL, "demon": CoverParameters()},
        min_length=1,
        max_length=MOST_TREATMENTS - 1,
    )
    """Your name for each detector, and its partition or cover parameters."""
    counts: Annotated[Distinct[Count], Field(min_length=1)] | Literal["auto"] = "auto"
    """The numbers of seeds. `auto` is 10 alone, or every node if there are fewer."""

    @field_validator("detectors")
    @classmethod
    def _refuse_reserved_name(
        cls, detectors: dict[str, DetectorParameters]
    ) -> dict[str, DetectorParameters]:
        if NO_DETECTOR in detectors:
            raise InputError(
                f"The name '{NO_DETECTOR}' stands for the base ranking itself, which is always"
                " compared. Leave it out, or use another name."
            )
        return detectors

    @property
    def measures(self) -> Sequence[Measure]:
        return self.bases

    @property
    def treatments(self) -> list[str]:
        return [NO_DETECTOR, *self.detectors]

    def counts_on(self, inputs: Inputs) -> list[int]:
        return [min(USUAL_COUNT, inputs.network.nodes)] if self.counts == "auto" else self.counts


def check_comparison(params: SeedComparisonParameters, inputs: Inputs) -> None:
    counts = params.counts_on(inputs)
    inputs.within_limit("list_items", len(counts), "counts")
    at_most_nodes(max(counts), "seeds", inputs.network, "counts")
    inputs.within_limit("result_rows", _rows(params, inputs), "counts")
    params.check_sizes(inputs)
    for name, detector in params.detectors.items():
        detector.check(inputs, f"detectors.{name}")


def _rows(params: SeedComparisonParameters, inputs: Inputs) -> int:
    """Return roughly the number of rows in the tables `curves` and `seeds`."""
    counts, steps = params.counts_on(inputs), min(int(50 / max(params.gamma, 1e-3)), LAST_STEP)
    return len(params.bases) * len(params.treatments) * (len(counts) * steps + max(counts))


def _costs(params: SeedComparisonParameters, inputs: Inputs, threads: int) -> list[Estimate]:
    """Return the costs of the base rankings, of the resamples, and of the outbreaks."""
    counts, modules = params.counts_on(inputs), [TWO_LEVEL] * params.is_module_aware
    memory, seconds = astuple(params.estimate_outbreaks(inputs, max(counts), threads))
    cells = len(params.bases) * len(params.treatments) * len(counts)
    return [
        params.estimate_bases(modules, inputs, min(threads, len(params.bases))),
        params.estimate_resamples(list(params.detectors.values()), inputs, threads),
        Estimate(memory + 200 * _rows(params, inputs), seconds * cells),
    ]


def run_comparison(params: SeedComparisonParameters, run: Run) -> Result:
    network, counts = run.network.load(), params.counts_on(run)
    scoring, resampling, simulating = stretches(_costs(params, run, 1))
    bases = params.base_rankings(TWO_LEVEL, run, run.progress.part(*scoring))
    alphas = {name: base.alpha for name, base in bases.items()}
    detectors = list(params.detectors.values())
    penalized = params.rcd_map_scores(alphas, detectors, run, run.progress.part(*resampling))
    orders: dict[tuple[str, str], Indices] = {
        (name, treatment): best_nodes(scores, max(counts))
        for (name, base), by_detector in zip(bases.items(), penalized, strict=True)
        for treatment, scores in zip(params.treatments, [base.scores, *by_detector], strict=True)
    }

    progress = run.progress.part(*simulating, "simulating outbreaks")
    beta = params.beta_on(network, progress.part(0, 0))
    cells = list(product(orders, counts))
    seed_sets = [orders[ranking][:count] for ranking, count in cells]
    outbreaks = [
        _labelled(outbreak, base=base, detector=detector, count=count)
        for ((base, detector), count), outbreak in zip(
            cells, _outbreaks(params, seed_sets, beta, run, progress), strict=True
        )
    ]
    sizes = ["final_size", "standard_error"]
    spread = pa.concat_tables(each[:1] for each in outbreaks)
    curves = pa.concat_tables(outbreaks).drop_columns(sizes)
    by_count = spread["final_size"].to_numpy().reshape(len(bases), -1, len(counts))
    designs = {count: BlockDesign(by_count[:, :, at]) for at, count in enumerate(counts)}

    nodes, ranks = network.node_table({}), pa.array(np.arange(1, max(counts) + 1))
    tables = {
        "spread": spread.select(["base", "detector", "count", *sizes]),
        "curves": curves,
        "anova": anova_table(designs),
        "lsd": lsd_table(designs, params.treatments),
        "seeds": pa.concat_tables(
            _labelled(nodes.take(order).add_column(0, "rank", ranks), base=base, detector=detector)
            for (base, detector), order in orders.items()
        ),
    }
    summary = {
        "beta": beta,
        "counts": counts,
        "alpha": alphas,
        "estimated": params.sampled(run),
        "least_significant_difference": [
            design.least_significant_difference for design in designs.values()
        ],
    }
    return Result(summary, tables, _warnings(params, curves, run))


def _outbreaks(
    params: SeedComparisonParameters,
    seed_sets: list[Indices],
    beta: float,
    run: Run,
    progress: Progress,
) -> list[pa.Table]:
    """Return each set's curve, with its final size in every row. Equal sets are simulated once."""
    keys = [np.sort(seeds).tobytes() for seeds in seed_sets]
    distinct = list(dict.fromkeys(keys))

    def simulate(index: int, threads: int, progress: Progress) -> pa.Table:
        seeds = np.frombuffer(distinct[index], np.int32)
        outbreak = params.outbreak(seeds, beta, run, threads, progress)
        size = {"final_size": outbreak.final_size, "standard_error": outbreak.standard_error}
        return _labelled(pa.table(curve_columns(outbreak)), **size)

    seconds = params.estimate_outbreaks(run, max(map(len, seed_sets)), 1).seconds
    tables = run.pieces("outbreaks", len(distinct), simulate, progress, seconds_each=seconds)
    table_of = dict(zip(distinct, tables, strict=True))
    return [table_of[key] for key in keys]


def _labelled(table: pa.Table, **labels: object) -> pa.Table:
    """Put columns that hold one value each before the table's own."""
    columns = {name: pa.repeat(value, len(table)) for name, value in labels.items()}
    return pa.table(columns | dict(zip(table.column_names, table.columns, strict=True)))


def _warnings(params: SeedComparisonParameters, curves: pa.Table, run: Run) -> list[str]:
    warnings = weight_warnings(run)
    if len(params.bases) == 1:
        warnings.append("With one base there is no F, p or letters. List two 'bases' or more.")
    if np.max(curves["step"]) == LAST_STEP:
        warnings.append(
            f"Curves stop at step {LAST_STEP:,}, but final sizes are of whole outbreaks."
        )
    return warnings


def cite_comparison(params: SeedComparisonParameters, inputs: Inputs) -> list[Citation]:
    detectors = [*params.detectors.values(), *[TWO_LEVEL] * params.is_module_aware]
    return [RCD_MAP, *params.cite_bases(detectors, inputs), SIR_ON_NETWORKS]


KIND = Kind(
    name="seed_comparison",
    description="Compare RCD-Map's seeds across base measures and detectors, in a block design.",
    takes="network",
    parameters=SeedComparisonParameters,
    example={"bases": ["degree", "k_shell", "pagerank"], "counts": [2, 4], "resamples": 5},
    check=check_comparison,
    estimate=lambda params, inputs, threads: in_turn(_costs(params, inputs, threads)),
    run=run_comparison,
    citations=cite_comparison,
    in_words=[
        "Sets of {counts} seeds were compared, with links that infect with probability {beta:.3g}.",
        "Detectors that share no letter in the table lsd differ significantly.",
    ],
    figures=SEED_COMPARISON,
)
