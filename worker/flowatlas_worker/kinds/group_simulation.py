"""The kind `group_simulation`: runs of the model of group growth."""

import pyarrow as pa

from flowatlas_core.groups.cost import Extent
from flowatlas_core.groups.growth import Growth
from flowatlas_core.groups.model import Model
from flowatlas_core.groups.runs import Ensemble, log_of, packed_run
from flowatlas_core.groups.statistics import law_tables, lists_zeros
from flowatlas_core.progress import Progress
from flowatlas_core.randomness import derived_seed
from flowatlas_worker.figures.groups import GROWTH
from flowatlas_worker.kind import Estimate, Inputs, Kind, Result, Run
from flowatlas_worker.kinds.common.groups import (
    GROUP_GROWTH,
    POWER_LAWS,
    ModelParameters,
    NewMembers,
    require_room,
)
from flowatlas_worker.parameters import Count, Probability


class GroupSimulationParameters(ModelParameters):
    new_members: NewMembers
    """The newcomers of each step: a list, or one number together with `steps`."""
    p_active: Probability
    """The chance that an old member acts in a step."""
    p_create: Probability
    """The chance that one who acts founds a group."""
    p_social: Probability
    """The chance that one who joins a group chooses among the groups of friends."""
    runs: Count = 1
    """How often the model is run."""
    keep_log: bool = False
    """Whether to store the first run as a membership log, in `outputs.memberships`."""

    def model(self, inputs: Inputs) -> Model:
        rules = self.p_active, self.p_create, self.p_social, self.contacts
        return Model(self.arrivals(inputs), *rules, preferential=self.choice == "preferential")


def _check(params: GroupSimulationParameters, inputs: Inputs) -> None:
    inputs.within_limit("runs", params.runs, "runs")
    extent = Extent.of(params.model(inputs))
    require_room(extent.run_bytes())
    inputs.within_limit("result_rows", params.runs * max(extent.groups, extent.periods), "runs")
    if params.keep_log:
        inputs.within_limit("links", extent.memberships, "keep_log")


def _estimate(params: GroupSimulationParameters, inputs: Inputs, threads: int) -> Estimate:
    extent = Extent.of(params.model(inputs))
    memory = min(threads, params.runs) * extent.run_bytes() + extent.table_bytes(params.runs)
    return Estimate(
        memory + 30 * params.keep_log * extent.memberships, params.runs * extent.run_seconds()
    )


def _run(params: GroupSimulationParameters, run: Run) -> Result:
    model = params.model(run)

    def compute(index: int, _threads: int, progress: Progress) -> pa.Table:
        seed, keep_log = derived_seed(run.seed, index), params.keep_log and index == 0
        return packed_run(model, keep_log=keep_log, seed=seed, progress=progress)

    simulating = run.progress.part(0, 0.85, "simulating")
    seconds = Extent.of(model).run_seconds()
    rows = run.pieces("runs", params.runs, compute, simulating, seconds_each=seconds)

    ensemble = Ensemble.of(rows, run.progress.part(0.85, 0.88, "counting"))
    pooled = Growth.pooled([history.growth for history in ensemble.histories])
    zeros, warnings = lists_zeros(pooled)
    tables = ensemble.tables(zeros=zeros, progress=run.progress.part(0.88, 0.94, "counting"))
    laws = law_tables(pooled, ensemble.histories[0].periods, run.progress.part(0.94, 1, "fitting"))
    return Result(
        ensemble.means(),
        {**tables, **laws, "runs": ensemble.figures},
        warnings,
        memberships=log_of(rows[0]) if params.keep_log else None,
    )


KIND = Kind(
    name="group_simulation",
    description="Simulate groups that grow by social and by random choice.",
    takes=None,
    parameters=GroupSimulationParameters,
    example={"new_members": 30, "steps": 60, "p_active": 0.1, "p_create": 0.1, "p_social": 0.5},
    check=_check,
    estimate=_estimate,
    run=_run,
    citations=lambda _params, _inputs: [GROUP_GROWTH, POWER_LAWS],
    in_words=[
        "A run ends with {members:member}, {groups:group} and {memberships:membership} on average.",
    ],
    figures=GROWTH,
)
