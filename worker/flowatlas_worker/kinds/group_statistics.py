"""The kind `group_statistics`: how the groups of a membership log grow."""

from flowatlas_core.groups.cost import Extent, log_bytes
from flowatlas_core.groups.statistics import History, law_tables, lists_zeros, size_moments
from flowatlas_worker.figures.groups import GROWTH
from flowatlas_worker.kind import Estimate, Inputs, Kind, Result, Run
from flowatlas_worker.kinds.common.groups import (
    GROUP_GROWTH,
    POWER_LAWS,
    PeriodChoice,
    doubts_about,
    periods_of,
)
from flowatlas_worker.parameters import Count, Parameters


class GroupStatisticsParameters(Parameters):
    period: PeriodChoice = "auto"
    """The length of a period; `auto` is `month` for dates, and `step` for step numbers."""
    min_periods: Count = 2
    """Groups that gained members in fewer periods are left out of the fits and distributions."""


def _check(params: GroupStatisticsParameters, inputs: Inputs) -> None:
    periods_of(params.period, inputs)


def _estimate(params: GroupStatisticsParameters, inputs: Inputs, _threads: int) -> Estimate:
    log, periods = inputs.memberships, periods_of(params.period, inputs).count
    extent = Extent(log.members, log.memberships, log.groups, periods, log.groups * periods / 2)
    return Estimate(
        max(log_bytes(log.memberships), extent.table_bytes()), 0.1 + 1e-6 * log.memberships
    )


def _run(params: GroupStatisticsParameters, run: Run) -> Result:
    periods = periods_of(params.period, run)
    counting = run.progress.part(0, 0.5, "counting")
    history = History.of_log(run.memberships.load(), periods, counting)
    growth, estimates = history.growth, history.growth.estimates()
    zeros, warnings = lists_zeros(growth)
    warnings += doubts_about(estimates, periods)

    fitted = growth.with_groups(growth.active_periods >= params.min_periods)
    if fitted.sizes.size < 2:
        warnings.append(
            f"Fewer than two groups gained members in {params.min_periods} or more periods, which "
            "is too few to fit. Lower 'min_periods', or try a shorter 'period'."
        )
    laws = law_tables(fitted, periods, run.progress.part(0.5, 0.9, "fitting"))
    summary = {
        **estimates,
        **size_moments(fitted.sizes),
        "period": periods.length,
        "periods": periods.count,
        "groups": growth.sizes.size,
        "fitted_groups": fitted.sizes.size,
    }
    return Result(summary, history.tables(zeros=zeros) | laws, warnings)


KIND = Kind(
    name="group_statistics",
    description="Measure how the groups of a membership log grow, and which laws they follow.",
    takes="memberships",
    parameters=GroupStatisticsParameters,
    example={"min_periods": 2},
    check=_check,
    estimate=_estimate,
    run=_run,
    citations=lambda _params, _inputs: [GROUP_GROWTH, POWER_LAWS],
    in_words=[
        "The log has {groups:group} over {periods:period}, each a {period}.",
        "In a typical period {p_active:.1%} of the members join a group, and {p_create:.1%} of "
        "the active ones found one.",
    ],
    figures=GROWTH,
)
