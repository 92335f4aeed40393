"""The kind `ranking_evaluation`: which ranking picks out the real spreaders."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from flowatlas_core.arrays import Floats
from flowatlas_core.centrality.measures import Measure
from flowatlas_core.communities.tables import node_columns
from flowatlas_core.errors import InputError, quoted
from flowatlas_core.spreading.evaluation import Rankings, measure_means
from flowatlas_worker.figures.spreading import RANKING_EVALUATION
from flowatlas_worker.kind import Citation, Estimate, Inputs, Kind, Result, Run
from flowatlas_worker.kinds.common import measure_papers as papers
from flowatlas_worker.kinds.common.measures import MeasureParameters, in_turn, stretches
from flowatlas_worker.kinds.common.node_numbers import node_numbers
from flowatlas_worker.kinds.common.outbreaks import Model, OutbreakParameters, weight_warnings
from flowatlas_worker.kinds.common.partition_source import obtain_partition
from flowatlas_worker.parameters import Distinct, Name, Probability

_JOURNAL_MEASURES: list[Measure] = [
    "map_equation",
    "modularity_vitality",
    "hub_bridge",
    "community_based",
    "degree",
    "betweenness",
]
_JOURNAL_FRACTIONS = [percent / 100 for percent in range(1, 21)]
_OWN_COLUMNS = ("node", "label", "module", "path", "flow", "spreading_power", "standard_error")


class RankingEvaluationParameters(OutbreakParameters, MeasureParameters):
    measures: Distinct[Measure] = Field(_JOURNAL_MEASURES)
    """The built-in measures to evaluate."""
    attributes: Distinct[Name] = Field([])
    """Attributes that hold your own scores, to evaluate too. Higher scores rank first."""
    models: Distinct[Model] = Field(["sir", "linear_threshold"], min_length=1)
    """The spreading models to evaluate under."""
    fractions: Distinct[Annotated[float, Field(gt=0, le=1)]] = Field(
        _JOURNAL_FRACTIONS, min_length=1
    )
    """The sizes of the tops that are evaluated, as fractions of the nodes."""
    thresholds: Distinct[Probability] = Field([0.5], min_length=1)
    """The thresholds of the linear threshold model."""

    def inapplicable(self) -> Mapping[str, str]:
        reasons = dict(super().inapplicable())
        if "sir" not in self.models:
            reasons |= dict.fromkeys(["beta", "gamma", "runs"], "model 'linear_threshold'")
        if "linear_threshold" not in self.models:
            reasons["thresholds"] = "model 'sir'"
        return reasons

    @model_validator(mode="after")
    def _need_a_ranking(self) -> Self:
        if not self.measures and not self.attributes:
            message = "There is nothing to evaluate. Name 'measures', 'attributes' or both."
            raise InputError(message, field="measures")
        return self

    def costs(self, inputs: Inputs, threads: int) -> list[Estimate]:
        """Return the costs of the partition, the outbreaks, the measures and their evaluation."""
        partition, *measures = self.measure_costs(inputs, threads)
        power = self.estimate_power(inputs, threads) if "sir" in self.models else Estimate(0, 0)
        nodes, links = inputs.network.nodes, inputs.network.links
        rankings = len(self.measures) + len(self.attributes)
        cascades = len(self.fractions) * len(self.thresholds) * ("linear_threshold" in self.models)
        seconds = rankings * (5e-7 * nodes + cascades * 1e-8 * (nodes + links))
        evaluation = Estimate(60 * links + 30 * nodes * rankings, seconds)
        return [partition, power, in_turn(measures), evaluation]


def check_evaluation(params: RankingEvaluationParameters, inputs: Inputs) -> None:
    params.check_measures(inputs)
    if "sir" in params.models:
        inputs.within_limit("runs", params.runs, "runs")
    for field in ("attributes", "fractions", "thresholds"):
        inputs.within_limit("list_items", len(getattr(params, field)), field)
    rankings = len(params.measures) + len(params.attributes)
    points = len(params.fractions) * len(params.thresholds)
    inputs.within_limit("result_rows", rankings * points, "fractions")
    _own_scores(params, inputs)


def run_evaluation(params: RankingEvaluationParameters, run: Run) -> Result:
    network = run.network.load()
    searching, simulating, scoring, evaluating = stretches(params.costs(run, 1))
    # Other workers repeat what comes before a call for pieces, so those steps go first.
    found = obtain_partition(params.partition, run, run.progress.part(*searching))
    power = None
    if "sir" in params.models:
        power = params.spreading_power(run, run.progress.part(*simulating))
    own = _own_scores(params, run)
    scores = params.scores(found.tree, run, run.progress.part(*scoring)) | own

    progress = run.progress.part(*evaluating, "evaluating the rankings")
    rankings = Rankings(scores, params.fractions, run.seed)
    columns = node_columns(found.tree) | scores
    tables = {"perplexity": rankings.perplexity(found.tree.partition.finest, progress.part(0, 0.1))}
    summary: dict[str, Any] = found.summary | {"estimated": params.sampled(run), "best": {}}
    if power is not None:
        columns |= {"spreading_power": power.mean, "standard_error": power.standard_error}
        tables["imprecision"] = rankings.imprecision(power)
        tables["correlation"] = rankings.correlation(power.mean, progress.part(0.1, 0.2))
        means = summary["mean_imprecision"] = measure_means(tables["imprecision"], "imprecision")
        summary["best"]["sir"] = min(means, key=means.__getitem__)
        summary["beta"] = params.beta_on(network)
    if "linear_threshold" in params.models:
        tables["activation"] = rankings.activation(
            network, params.thresholds, run.threads, progress.part(0.2, 1)
        )
        means = measure_means(tables["activation"], "activation_size")
        summary["mean_activation_size"] = means
        summary["best"]["linear_threshold"] = max(means, key=means.__getitem__)

    warnings = found.warnings + params.sampling_warnings(run) + weight_warnings(run)
    warnings += [
        f"{missing:,} of {values.size:,} nodes have no value in {quoted(name)}, and rank last."
        for name, values in own.items()
        if (missing := np.count_nonzero(np.isnan(values)))
    ]
    return Result(summary, tables | {"nodes": network.node_table(columns)}, warnings)


def _own_scores(params: RankingEvaluationParameters, inputs: Inputs) -> dict[str, Floats]:
    """Return the users' scores, under names that no result has."""
    scores: dict[str, Floats] = {}
    for attribute in params.attributes:
        name = attribute
        while name in (*_OWN_COLUMNS, *params.measures, *scores):
            name = f"attribute_{name}"
        scores[name] = node_numbers(inputs, attribute, "attributes")
    return scores


def cite_evaluation(params: RankingEvaluationParameters, inputs: Inputs) -> list[Citation]:
    cited = [papers.MAP_EQUATION_CENTRALITY, *params.measure_citations(inputs)]
    if "sir" in params.models:
        cited += [papers.INFLUENTIAL_SPREADERS, *params.cite_power(inputs)]
    if "linear_threshold" in params.models:
        cited.append(papers.LINEAR_THRESHOLD)
    return list(dict.fromkeys(cited))


KIND = Kind(
    name="ranking_evaluation",
    description="Find which ranking of the nodes best picks out the real spreaders.",
    takes="network",
    parameters=RankingEvaluationParameters,
    example={"measures": ["map_equation", "degree", "pagerank"], "fractions": [0.05, 0.1, 0.2]},
    check=check_evaluation,
    estimate=lambda params, inputs, threads: in_turn(params.costs(inputs, threads)),
    run=run_evaluation,
    citations=cite_evaluation,
    in_words=[
        "The measure {best[sir]} picks out the strongest SIR spreaders best.",
        "The measure {best[linear_threshold]} starts the largest cascades in the linear threshold"
        " model.",
    ],
    figures=RANKING_EVALUATION,
)
