"""The model of group growth by social and random choice, run step by step."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from flowatlas_core.arrays import Counts, Indices, as_indices
from flowatlas_core.groups.choice import decide
from flowatlas_core.groups.growth import Growth
from flowatlas_core.groups.society import (
    MEMBERSHIPS,
    NEW_GROUP,
    Society,
    carry_out,
    count_friends,
    empty_society,
    introduce,
)
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import kernel_state, stream

FOUNDERS = 2
_CONTACTS_PER_SLICE = 100_000


@dataclass(frozen=True, eq=False)
class Model:
    """The arrivals in each step, and the paper's p_a, p_g, p_aff and X."""

    new_members: Counts
    p_active: float
    p_create: float
    p_social: float
    contacts: int = 25
    preferential: bool = False


@dataclass(frozen=True, eq=False)
class Simulation:
    """A run's memberships in the order of their making, with all things numbered from 0."""

    members: Indices
    groups: Indices
    steps: Indices
    society: Society
    step_count: int

    def growth(self) -> Growth:
        """Count the run as if it were a log, with step 0 as its first period."""
        return Growth.of(self.members, self.groups, self.steps, self.step_count + 1)

    def log(self) -> pa.Table:
        """Return the run as a membership log, with members and groups named from 1."""
        return pa.table(
            {
                "member": pa.array(self.members + 1).cast(pa.string()),
                "group": pa.array(self.groups + 1).cast(pa.string()),
                "time": self.steps.astype(np.int64),
            }
        )

    def friendships(self, progress: Progress = SILENT) -> int:
        """Count the links of the social network."""
        everyone = np.arange(self.society.member_marks.size, dtype=np.int32)
        entries_each = self.society.friends.values.size // everyone.size
        size = max(1, _CONTACTS_PER_SLICE // entries_each)
        parts = _slices(everyone.size, size, progress)
        return sum(count_friends(self.society, everyone[part]) for part in parts) // 2


def simulate(model: Model, *, seed: int, progress: Progress = SILENT) -> Simulation:
    """Run the model of Vranić, Smiljanić and Mitrović Dankulov 2022, section 4.

    At step 0, two friends have a group each. In each later step, old members act with probability
    `p_active`, and then all newcomers, who each know one random old member. Whoever acts founds a
    group with probability `p_create`. Otherwise they join a group that they are not in: with
    probability `p_social` one in proportion to their friends in it, if there is any, and else a
    random one. They then befriend `contacts` random members of that group.
    """
    generator, state = stream(seed, "members"), kernel_state(seed, "choices")
    population = np.cumsum([FOUNDERS, *model.new_members])
    # Drawing the numbers of active members first bounds the size of every array.
    old_active = generator.binomial(population[:-1], model.p_active)
    actions = np.cumsum([FOUNDERS, *(old_active + model.new_members)])
    society = empty_society(population[-1], actions[-1], model.contacts)
    slice_size = max(1, _CONTACTS_PER_SLICE // (model.contacts + 1))
    rules = float(model.p_create), float(model.p_social), model.preferential

    def act(members: Indices, progress: Progress) -> None:
        """Let all decide on the same state, and only then change it."""
        decisions = np.empty_like(members)
        for part in _slices(members.size, slice_size, progress.step(0, 2)):
            decide(society, members[part], decisions[part], *rules, state)
        for part in _slices(members.size, slice_size, progress.step(1, 2)):
            carry_out(society, members[part], decisions[part], model.contacts, state)

    founders = np.arange(FOUNDERS, dtype=np.int32)
    introduce(society.friends, founders[1:], founders[:1])
    carry_out(society, founders, np.full_like(founders, NEW_GROUP), model.contacts, state)

    memberships = [0, FOUNDERS]
    done = actions / actions[-1]
    for step, old in enumerate(population[:-1]):
        active = generator.choice(old, old_active[step], replace=False, shuffle=False)
        halfway = done[step] + active.size / actions[-1]
        act(as_indices(np.sort(active)), progress.part(done[step], halfway))

        newcomers = np.arange(old, population[step + 1], dtype=np.int32)
        hosts = generator.integers(old, size=newcomers.size, dtype=np.int32)
        introduce(society.friends, newcomers, hosts)
        act(newcomers, progress.part(halfway, done[step + 1]))
        memberships.append(society.totals[MEMBERSHIPS])

    steps = np.repeat(np.arange(population.size, dtype=np.int32), np.diff(memberships))
    members, groups = society.log_members[: steps.size], society.log_groups[: steps.size]
    return Simulation(members, groups, steps, society, model.new_members.size)


def _slices(count: int, size: int, progress: Progress) -> Iterator[slice]:
    for start in range(0, count, size):
        progress(start / count)
        yield slice(start, start + size)
