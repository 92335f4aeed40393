"""What the kinds about group growth share: the model's parameters, and a log's periods."""

from collections.abc import Mapping
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from flowatlas_core.arrays import Counts
from flowatlas_core.errors import InputError, LimitError
from flowatlas_core.groups.cost import MOST_RUN_BYTES
from flowatlas_core.groups.periods import Period, Periods
from flowatlas_worker.kind import Citation, Inputs
from flowatlas_worker.parameters import Count, Parameters

GROUP_GROWTH = Citation(
    "A. Vranić, J. Smiljanić and M. Mitrović Dankulov",
    "Universal growth of social groups: empirical analysis and modeling",
    "Journal of Statistical Mechanics 123402",
    2022,
    "10.1088/1742-5468/aca0e9",
)
POWER_LAWS = Citation(
    "A. Clauset, C. R. Shalizi and M. E. J. Newman",
    "Power-law distributions in empirical data",
    "SIAM Review 51, 661",
    2009,
    "10.1137/070710111",
)


def _whole(value: object) -> object:
    """Accept counts like 30.0, as NumPy and spreadsheets write them."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


Arrivals = Annotated[int, Field(ge=0, le=10**12), BeforeValidator(_whole)]
Size = Annotated[Count, BeforeValidator(_whole)]
NewMembers = Arrivals | Annotated[list[Arrivals], Field(min_length=1)]
PeriodChoice = Literal["auto", Period]


class ModelParameters(Parameters):
    new_members: NewMembers | None = None
    """The newcomers of each step: a list, or one number together with `steps`."""
    steps: Count | None = None
    """The number of steps, where `new_members` is one number."""
    contacts: Annotated[int, Field(ge=0, le=10_000)] = 25
    """How many members of a group become the friends of one who joins it."""
    choice: Literal["uniform", "preferential"] = "uniform"
    """Whether a choice that ignores friends is even, or in proportion to the groups' sizes."""

    def inapplicable(self) -> Mapping[str, str]:
        return {"steps": "a list of 'new_members'"} if isinstance(self.new_members, list) else {}

    def arrivals(self, inputs: Inputs) -> Counts:
        """Return the newcomers of each step."""
        if isinstance(self.new_members, list):
            inputs.within_limit("steps", len(self.new_members), "new_members")
            return np.array(self.new_members, np.int64)
        if self.steps is None:
            raise InputError(
                "One number of 'new_members' needs 'steps'. Give it, or a list with a number for "
                "each step.",
                field="steps",
            )
        inputs.within_limit("steps", self.steps, "steps")
        return np.full(self.steps, self.new_members, np.int64)


def require_room(run_bytes: float) -> None:
    """Refuse a run that is too large for the model's arrays, on any machine."""
    if run_bytes > MOST_RUN_BYTES:
        raise LimitError(
            f"One run would need about {run_bytes / 2**30:,.0f} GiB of memory, and no run can take "
            f"more than {MOST_RUN_BYTES // 2**30} GiB. Lower 'new_members', 'steps', 'p_active' "
            "or 'contacts'.",
            field="new_members",
        )


def periods_of(choice: PeriodChoice, inputs: Inputs) -> Periods:
    """Return the periods from the log's first membership to its last."""
    log = inputs.memberships
    usual: Period = "month" if log.dated else "step"
    length = usual if choice == "auto" else choice
    if log.dated == (length == "step"):
        times = "dates" if log.dated else "step numbers"
        raise InputError(
            f"The log's times are {times}, so its period cannot be '{length}'. "
            f"Use '{usual}', or leave 'period' out.",
            field="period",
        )
    periods = Periods.between(log.first, log.last, length)
    inputs.within_limit("steps", periods.count, "period")
    return periods


def doubts_about(estimates: Mapping[str, float], periods: Periods) -> list[str]:
    """Warn of each estimate that is 0, which says more about the period than about the groups."""
    events = {"p_active": "old member joined a group", "p_create": "group was founded"}
    advice = "" if periods.length in ("year", "step") else " Try a longer 'period'."
    return [
        f"The estimate of {name} is 0, because no {events[name]} in most periods.{advice}"
        for name, value in estimates.items()
        if value == 0
    ]
