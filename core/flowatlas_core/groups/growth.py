"""What a membership log says about growth, counted period by period."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from flowatlas_core.arrays import Counts, Floats, Indices, Mask, as_indices


@dataclass(frozen=True, eq=False)
class Growth:
    """The active members of each period, and the gains of each group.

    A gain is a period in which a group got members: `joined` of them came to `group` in `period`.
    Gains are sorted by group and then period, and every group has one, its founding. Periods in
    which a group stood still take no room.
    """

    new_members: Counts
    old_active: Counts
    group: Indices
    period: Indices
    joined: Indices

    @classmethod
    def of(cls, members: Indices, groups: Indices, periods: Indices, period_count: int) -> "Growth":
        """Count distinct memberships. Groups are numbered from 0 without gaps."""
        member, period, _ = _count_pairs(members, periods, period_count)
        is_new = _begins(member)
        return cls(
            np.bincount(period[is_new], minlength=period_count),
            np.bincount(period[~is_new], minlength=period_count),
            *_count_pairs(groups, periods, period_count),
        )

    @classmethod
    def pooled(cls, runs: Sequence["Growth"]) -> "Growth":
        """Put runs of equal length side by side, as one system."""
        offsets = np.cumsum([0, *(run.sizes.size for run in runs[:-1])])
        groups = [run.group + offset for run, offset in zip(runs, offsets, strict=True)]
        return cls(
            np.sum([run.new_members for run in runs], axis=0),
            np.sum([run.old_active for run in runs], axis=0),
            as_indices(np.concatenate(groups)),
            np.concatenate([run.period for run in runs]),
            np.concatenate([run.joined for run in runs]),
        )

    def with_groups(self, keep: Mask) -> "Growth":
        """Return the gains of the marked groups alone."""
        kept = keep[self.group]
        group = as_indices(np.cumsum(keep) - 1)[self.group[kept]]
        return replace(self, group=group, period=self.period[kept], joined=self.joined[kept])

    @property
    def period_count(self) -> int:
        return self.new_members.size

    @cached_property
    def is_founding(self) -> Mask:
        """For each gain, whether it is its group's first."""
        return _begins(self.group)

    @property
    def created(self) -> Indices:
        """The period in which each group got its first member."""
        return self.period[self.is_founding]

    @cached_property
    def sizes(self) -> Counts:
        """Each group's final size."""
        return np.bincount(self.group, self.joined).astype(np.int64)

    @property
    def active_periods(self) -> Counts:
        """In how many periods each group gained members."""
        return np.bincount(self.group)

    @cached_property
    def size_after(self) -> Indices:
        """For each gain, the size that the group then has."""
        earlier_groups = np.cumsum(self.sizes) - self.sizes
        return as_indices(np.cumsum(self.joined) - earlier_groups[self.group])

    @property
    def duration(self) -> Indices:
        """For each gain, the number of periods that end with the group at that size."""
        following = np.where(
            np.roll(self.is_founding, -1), self.period_count, np.roll(self.period, -1)
        )
        return as_indices(following - self.period)

    @property
    def log_rates(self) -> Floats:
        """For each gain, ln(S(t) / S(t − 1)) of the group's size S; 0 for a founding."""
        before = np.where(self.is_founding, np.inf, self.size_after - self.joined)
        return np.asarray(np.log1p(self.joined / before))

    @property
    def rate_counts(self) -> Indices:
        """How many log-rates each group has: one for every period after its founding."""
        return self.period_count - 1 - self.created

    @property
    def new_groups(self) -> Counts:
        return np.bincount(self.created, minlength=self.period_count)

    @property
    def p_active(self) -> Floats:
        """For each period, old members who joined a group over all members so far."""
        return self.old_active / np.cumsum(self.new_members)

    @property
    def p_create(self) -> Floats:
        """For each period, new groups over active members; NaN where nobody was active."""
        active = self.new_members + self.old_active
        return np.asarray(self.new_groups / np.where(active > 0, active, np.nan))

    def estimates(self) -> dict[str, float]:
        """Return `p_active` and `p_create` as the medians over the periods (section 5.2)."""
        return {
            "p_active": float(np.median(self.p_active)),
            "p_create": float(np.nanmedian(self.p_create)),
        }


def _count_pairs(
    owners: Indices, periods: Indices, period_count: int
) -> tuple[Indices, Indices, Indices]:
    """Return the distinct pairs of an owner and a period, sorted, and how often each occurs."""
    keys, counts = np.unique(owners * np.int64(period_count) + periods, return_counts=True)
    return as_indices(keys // period_count), as_indices(keys % period_count), as_indices(counts)


def _begins(owners: Indices) -> Mask:
    return np.asarray(np.diff(owners, prepend=-1) != 0)
