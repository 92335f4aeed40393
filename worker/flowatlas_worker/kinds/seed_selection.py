"""The kind `seed_selection`: choose the nodes to start a spread from, and simulate it."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
import pyarrow as pa
from pydantic import Field, model_validator

from flowatlas_core.centrality.measures import Measure
from flowatlas_core.errors import InputError
from flowatlas_core.progress import Progress
from flowatlas_core.seeds.imm import GREEDY_SHARE, imm, sets_needed
from flowatlas_core.seeds.ranking import Selection, best_nodes
from flowatlas_core.seeds.rcd_map import Base
from flowatlas_core.seeds.reverse_sets import MOST_ENTRIES
from flowatlas_core.seeds.voterank import voterank
from flowatlas_worker.kind import Citation, Estimate, Inputs, Kind, Result, Run
from flowatlas_worker.kinds.common import seed_papers as papers
from flowatlas_worker.kinds.common.cover_parameters import CoverParameters, at_most_nodes
from flowatlas_worker.kinds.common.measure_papers import SIR_ON_NETWORKS
from flowatlas_worker.kinds.common.measures import in_turn, stretches
from flowatlas_worker.kinds.common.outbreaks import curve_columns, curve_warnings, weight_warnings
from flowatlas_worker.kinds.common.partition_parameters import PartitionParameters
from flowatlas_worker.kinds.common.seed_detectors import TWO_LEVEL, DetectorParameters
from flowatlas_worker.kinds.common.seeding import USUAL_COUNT, SeedingParameters
from flowatlas_worker.parameters import Count

_METHODS_OF = {
    "base": ("rcd_map", "top"),
    "detector": ("rcd_map", "top"),
    "resamples": ("rcd_map",),
    "toggles": ("rcd_map",),
    "alpha": ("rcd_map",),
    "epsilon": ("imm",),
}
_PAPERS = {
    "rcd_map": [papers.RCD_MAP],
    "top": [],
    "voterank": [papers.VOTERANK],
    "imm": [papers.IMM],
}


class SeedSelectionParameters(SeedingParameters):
    method: Literal["rcd_map", "top", "voterank", "imm"] = "rcd_map"
    """How the seeds are chosen."""
    count: Count | Literal["auto"] = "auto"
    """The number of seeds. `auto` is 10, or every node if there are fewer."""
    base: Measure = "degree"
    """The measure that `rcd_map` starts from, and whose best nodes `top` takes."""
    detector: DetectorParameters = TWO_LEVEL
    """The parameters of a partition or of a cover, for the communities."""
    alpha: Annotated[float, Field(ge=0, le=1e15)] | Literal["auto"] = "auto"
    """The size of RCD-Map's penalty. `auto` is the paper's for the base."""
    epsilon: Annotated[float, Field(ge=0.01, le=0.6)] = 0.1
    """IMM reaches 1 − 1/e − ε of the best spread or more, in a time that grows as 1/ε²."""

    @property
    def measures(self) -> Sequence[Measure]:
        return [self.base] if self.method in _METHODS_OF["base"] else []

    def inapplicable(self) -> Mapping[str, str]:
        unused = [name for name, methods in _METHODS_OF.items() if self.method not in methods]
        reasons = {**super().inapplicable(), **dict.fromkeys(unused, f"method '{self.method}'")}
        if self.method == "top" and not self.is_module_aware:
            reasons["detector"] = f"method 'top' with base '{self.base}', which needs no modules"
        return reasons

    @model_validator(mode="after")
    def _refuse_unused_cover(self) -> Self:
        if self.method == "top" and isinstance(self.detector, CoverParameters):
            message = f"The base '{self.base}' needs a partition, and not a cover, as 'detector'."
            raise InputError(message, field="detector")
        return self

    @property
    def modules(self) -> PartitionParameters:
        """The partition that a module-aware base uses."""
        return self.detector if isinstance(self.detector, PartitionParameters) else TWO_LEVEL

    def count_on(self, inputs: Inputs) -> int:
        return min(USUAL_COUNT, inputs.network.nodes) if self.count == "auto" else self.count


def check_selection(params: SeedSelectionParameters, inputs: Inputs) -> None:
    at_most_nodes(params.count_on(inputs), "seeds", inputs.network, "count")
    params.check_sizes(inputs)
    if "detector" not in params.inapplicable():
        params.detector.check(inputs, "detector")


def _costs(params: SeedSelectionParameters, inputs: Inputs, threads: int) -> list[Estimate]:
    """Return the costs of the base ranking, of the choice itself, and of the outbreaks."""
    nodes, links, count = inputs.network.nodes, inputs.network.links, params.count_on(inputs)
    choice = Estimate(150 * links + 100 * nodes, 2e-7 * (links + nodes))
    if params.method == "rcd_map":
        choice = params.estimate_resamples([params.detector], inputs, threads)
    elif params.method == "imm":
        # A set is on average no larger than the best spread. A quarter of it is usual.
        entries = sets_needed(nodes, count, params.epsilon, 1) / 4
        memory = (
            choice.peak_memory + threads * (40 * nodes + 2 * links) + 7 * min(entries, MOST_ENTRIES)
        )
        choice = Estimate(memory, choice.seconds + 1.5e-7 * entries)
    return [
        params.estimate_bases([params.modules] * params.is_module_aware, inputs, 1),
        choice,
        params.estimate_outbreaks(inputs, count, threads),
    ]


def run_selection(params: SeedSelectionParameters, run: Run) -> Result:
    network = run.network.load()
    scoring, choosing, simulating = stretches(_costs(params, run, 1))
    beta = params.beta_on(network, run.progress.part(0, 0, "finding the threshold"))
    if params.measures:
        bases = params.base_rankings(params.modules, run, run.progress.part(*scoring))
        selection, used = _by_base(params, bases[params.base], run, run.progress.part(*choosing))
    else:
        selection, used = _greedily(
            params, beta, run, run.progress.part(*choosing, "choosing seeds")
        )
    progress = run.progress.part(*simulating, "simulating outbreaks")
    outbreak = params.outbreak(selection.seeds, beta, run, run.threads, progress)

    nodes = network.node_table({"base_score": selection.base_scores, "score": selection.scores})
    seeds = nodes.drop_columns("base_score").take(selection.seeds)
    tables = {
        "seeds": seeds.add_column(0, "rank", pa.array(np.arange(1, len(seeds) + 1))),
        "nodes": nodes.take(best_nodes(selection.scores)),
        "curve": pa.table(curve_columns(outbreak)),
    }
    summary = {
        "final_size": outbreak.final_size,
        "standard_error": outbreak.standard_error,
        "beta": beta,
        "count": len(seeds),
    }
    return Result(summary | used, tables, weight_warnings(run) + curve_warnings(outbreak))


def _by_base(
    params: SeedSelectionParameters, base: Base, run: Run, progress: Progress
) -> tuple[Selection, dict[str, Any]]:
    scores = base.scores
    summary: dict[str, Any] = {"estimated": params.sampled(run)}
    if params.method == "rcd_map":
        alpha = summary["alpha"] = base.alpha if params.alpha == "auto" else params.alpha
        [[scores]] = params.rcd_map_scores({params.base: alpha}, [params.detector], run, progress)
    return Selection(best_nodes(scores, params.count_on(run)), base.scores, scores), summary


def _greedily(
    params: SeedSelectionParameters, beta: float, run: Run, progress: Progress
) -> tuple[Selection, dict[str, Any]]:
    network, count = run.network.load(), params.count_on(run)
    if params.method == "voterank":
        return voterank(network, count, progress=progress), {}
    settings = network, count, beta, params.gamma, params.epsilon
    selection = imm(*settings, seed=run.seed, threads=run.threads, progress=progress)
    return selection, {"guarantee": GREEDY_SHARE - params.epsilon}


def cite_selection(params: SeedSelectionParameters, inputs: Inputs) -> list[Citation]:
    detectors = [params.detector] * (params.method == "rcd_map")
    bases = params.cite_bases(detectors + [params.modules] * params.is_module_aware, inputs)
    return [*_PAPERS[params.method], *bases, SIR_ON_NETWORKS]


KIND = Kind(
    name="seed_selection",
    description="Choose the few nodes from which an SIR outbreak spreads furthest.",
    takes="network",
    parameters=SeedSelectionParameters,
    example={"method": "rcd_map", "count": 4, "base": "k_shell"},
    check=check_selection,
    estimate=lambda params, inputs, threads: in_turn(_costs(params, inputs, threads)),
    run=run_selection,
    citations=cite_selection,
    in_words=[
        "An outbreak from the chosen seeds reaches {final_size:node} on average, with a standard "
        "error of {standard_error:.2g}.",
    ],
)
