"""The kind `group_fit`: how much of the growth of groups goes through friends."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated

import numpy as np
import pyarrow as pa
from pydantic import Field

from flowatlas_core.arrays import Counts
from flowatlas_core.errors import InputError
from flowatlas_core.groups.cost import Extent, log_bytes
from flowatlas_core.groups.distributions import samples, size_sample
from flowatlas_core.groups.model import Model
from flowatlas_core.groups.statistics import History
from flowatlas_core.groups.sweep import best_fit, compare_run, distributions_table, sweep_table
from flowatlas_core.progress import Progress
from flowatlas_core.randomness import derived_seed
from flowatlas_worker.figures.groups import FIT
from flowatlas_worker.kind import Estimate, Inputs, Kind, Result, Run
from flowatlas_worker.kinds.common.groups import (
    GROUP_GROWTH,
    ModelParameters,
    PeriodChoice,
    Size,
    doubts_about,
    periods_of,
    require_room,
)
from flowatlas_worker.parameters import Count, Distinct, Probability


class GroupFitParameters(ModelParameters):
    sizes: Annotated[list[Size], Field(min_length=2)] | None = None
    """The observed size of each group. With `new_members`, it takes the place of a log."""
    p_social: Distinct[Probability] = Field([n / 10 for n in range(1, 10)], min_length=1)
    """The values to try."""
    p_active: Probability | None = None
    """The chance that an old member acts in a step; by default estimated from the log."""
    p_create: Probability | None = None
    """The chance that one who acts founds a group; by default estimated from the log."""
    runs: Count = 5
    """How often the model is run for each value."""
    period: PeriodChoice = "auto"
    """The period of the log that a step stands for; `auto` is `month`, or `step`."""

    @property
    def from_log(self) -> bool:
        return self.new_members is None and self.sizes is None

    def inapplicable(self) -> Mapping[str, str]:
        if self.from_log:
            return {"steps": "a fit to a log"}
        return {**super().inapplicable(), "period": "a fit to 'new_members' and 'sizes'"}

    def model(self, arrivals: Counts, estimates: Mapping[str, float]) -> Model:
        """Return the model at the largest `p_social`, with estimates for what is not given."""
        return Model(
            arrivals,
            estimates["p_active"] if self.p_active is None else self.p_active,
            estimates["p_create"] if self.p_create is None else self.p_create,
            max(self.p_social),
            self.contacts,
            preferential=self.choice == "preferential",
        )


def _check(params: GroupFitParameters, inputs: Inputs) -> None:
    inputs.within_limit("list_items", len(params.p_social), "p_social")
    inputs.within_limit("runs", params.runs * len(params.p_social), "runs")
    if params.from_log:
        if periods_of(params.period, inputs).count < 2 or inputs.memberships.groups < 2:
            raise InputError(
                "A fit needs a log with at least two groups and two periods. "
                "If the log is short, try a shorter 'period'.",
                field="period",
            )
    else:
        for name in "new_members", "sizes", "p_active", "p_create":
            if getattr(params, name) is None:
                raise InputError(
                    f"'{name}' is missing. A fit needs either a log in 'memberships', or all of "
                    "'new_members', 'sizes', 'p_active' and 'p_create'.",
                    field=name,
                )
        inputs.within_limit("nodes", len(params.sizes or ()), "sizes")
    require_room(_extent(params, inputs).run_bytes())


def _extent(params: GroupFitParameters, inputs: Inputs) -> Extent:
    """Size up a run without reading the log, as if its members had come at an even pace."""
    if not params.from_log:
        return Extent.of(params.model(params.arrivals(inputs), {}))
    log, periods = inputs.memberships, periods_of(params.period, inputs).count
    arrivals = np.full(periods, -(-log.members // periods))
    guesses = {
        "p_active": min(1, 2 * (log.memberships / log.members - 1) / periods),
        "p_create": log.groups / log.memberships,
    }
    return Extent.of(params.model(arrivals, guesses))


def _estimate(params: GroupFitParameters, inputs: Inputs, threads: int) -> Estimate:
    extent, count = _extent(params, inputs), params.runs * len(params.p_social)
    memory = min(threads, count) * extent.run_bytes() + 10_000 * count
    if params.from_log:
        memory += log_bytes(inputs.memberships.memberships)
    return Estimate(memory, count * extent.run_seconds())


def _run(params: GroupFitParameters, run: Run) -> Result:
    warnings = []
    if params.from_log:
        periods = periods_of(params.period, run)
        counting = run.progress.part(0, 0.02, "counting")
        growth = History.of_log(run.memberships.load(), periods, counting).growth
        estimates = {k: v for k, v in growth.estimates().items() if getattr(params, k) is None}
        warnings = doubts_about(estimates, periods)
        model = params.model(growth.new_members, estimates)
        sizes, observed = growth.sizes, samples(growth)
    else:
        model, sizes = params.model(params.arrivals(run), {}), np.array(params.sizes, np.int64)
        observed = {"size": size_sample(sizes)}

    def compute(index: int, _threads: int, progress: Progress) -> pa.Table:
        # Run i has one seed at every value, so adding values to a sweep changes no other.
        value, number = divmod(index, params.runs)
        variant = replace(model, p_social=params.p_social[value])
        return compare_run(variant, sizes, seed=derived_seed(run.seed, number), progress=progress)

    count, seconds = params.runs * len(params.p_social), Extent.of(model).run_seconds()
    simulating = run.progress.part(0.02, 1, "simulating")
    runs = run.pieces("runs", count, compute, simulating, seconds_each=seconds)
    sweep = sweep_table(runs)
    best, doubts = best_fit(sweep, sizes.size)
    return Result(
        {**best, "p_active": model.p_active, "p_create": model.p_create},
        {"sweep": sweep, "distributions": distributions_table(observed, runs)},
        warnings + doubts,
    )


KIND = Kind(
    name="group_fit",
    description="Find the share of social choices that best explains the sizes of groups.",
    takes="memberships",
    needs_input=lambda params: params.from_log,
    parameters=GroupFitParameters,
    example={"p_social": [0.2, 0.5, 0.8], "runs": 3},
    check=_check,
    estimate=_estimate,
    run=_run,
    citations=lambda _params, _inputs: [GROUP_GROWTH],
    in_words=[
        "The group sizes fit best when a share {p_social:g} of the choices go through friends, at"
        " a divergence of {divergence:.2g} nats.",
    ],
    figures=FIT,
)
