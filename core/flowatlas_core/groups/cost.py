"""The memory and time that simulating and counting take. The factors are from measured runs."""

from dataclasses import dataclass

import numpy as np

from flowatlas_core.groups.model import FOUNDERS, Model
from flowatlas_core.groups.statistics import MOST_RATES_WITH_ZEROS

# Below this, every number in a run fits in 32 bits.
MOST_RUN_BYTES = 100 * 2**30


def log_bytes(memberships: float) -> float:
    """Return what it takes to load and count a log."""
    return 100 * memberships


@dataclass(frozen=True)
class Extent:
    """The expected size of a log or of one run."""

    members: float
    memberships: float
    groups: float
    periods: int
    rates: float
    friendships: float = 0

    @classmethod
    def of(cls, model: Model) -> "Extent":
        population = np.cumsum([FOUNDERS, *model.new_members], dtype=float)
        actions = model.new_members + model.p_active * population[:-1]
        groups = FOUNDERS + np.cumsum([0, *(model.p_create * actions)])
        members = population[-1]
        # With few groups, members run out of groups to join.
        memberships = min(FOUNDERS + actions.sum(), members * groups[-1])
        friendships = members + memberships * _contacts_made(model, members)
        return cls(members, memberships, groups[-1], groups.size, groups[:-1].sum(), friendships)

    def run_bytes(self) -> float:
        return 90 * self.members + 80 * self.memberships + 8.3 * self.friendships

    def run_seconds(self) -> float:
        return 1e-3 + 1e-4 * self.periods + 5e-7 * self.memberships + 8e-8 * self.friendships

    def table_bytes(self, runs: int = 1) -> float:
        """Return what the statistics of this many logs or runs take."""
        gains = runs * min(self.memberships, self.groups + self.rates)
        rows = runs * self.rates if runs * self.rates <= MOST_RATES_WITH_ZEROS else gains
        return 60 * gains + 60 * rows + runs * (100 * (self.groups + self.periods) + 30_000)


def _contacts_made(model: Model, members: float) -> float:
    """Return about how many others one meets on joining a group, which may be a small one."""
    most = min(model.contacts, members / 2)
    # Under uniform choice the sizes are about geometric; the other choices favour large groups.
    uniform = float(np.sum((1 - model.p_create) ** np.arange(1, most + 1)))
    favour = 1 if model.preferential else model.p_social
    return max(uniform, favour * (1 - model.p_create) * min(most, 10 * uniform))
