"""How active members decide which group to join.

Each choice is first tried by rejection, which takes a few draws however many groups and friends
there are. When that keeps failing, the candidates are listed. Both ways draw from the same
distribution, so their mixture does too.
"""

from flowatlas_core.arrays import Indices
from flowatlas_core.compiled import inlined, lean_kernel
from flowatlas_core.groups.lists import read_chain, span
from flowatlas_core.groups.society import (
    GROUPS,
    MEMBERSHIPS,
    MOST_GROUPS_OF_A_MEMBER,
    NEW_GROUP,
    NOTHING,
    Society,
    drop_repeats,
)
from flowatlas_core.randomness import RandomState, random_below, random_fraction

_ATTEMPTS = 64


@lean_kernel
def decide(
    society: Society,
    members: Indices,
    decisions: Indices,
    p_create: float,
    p_social: float,
    preferential: bool,
    state: RandomState,
) -> None:
    """Write each member's decision: a group to join, `NEW_GROUP` or `NOTHING`."""
    for index in range(members.size):
        own_groups = society.groups_of.values[span(society.groups_of, members[index])]
        for group in own_groups:
            society.group_marks[group] = True
        if random_fraction(state) < p_create:
            decisions[index] = NEW_GROUP
        elif own_groups.size == society.totals[GROUPS]:
            decisions[index] = NOTHING
        elif random_fraction(state) < p_social:
            entries = read_chain(society.friends, members[index], society.friend_buffer)
            decisions[index] = _group_of_a_friend(society, society.friend_buffer[:entries], state)
        else:
            decisions[index] = _any_group(society, preferential, state)
        for group in own_groups:
            society.group_marks[group] = False


@inlined
def _group_of_a_friend(society: Society, friends: Indices, state: RandomState) -> int:
    """Draw an unmarked group in proportion to the number of friends in it."""
    groups_of = society.groups_of
    for _ in range(min(_ATTEMPTS, friends.size - 1)):
        # Every pair of a friend and one of their groups is equally likely to get through.
        entry = random_below(state, friends.size)
        groups = groups_of.values[span(groups_of, friends[entry])]
        place = random_below(state, society.totals[MOST_GROUPS_OF_A_MEMBER])
        if place < groups.size and not society.group_marks[groups[place]]:
            earlier_entries = 0
            for friend in friends[:entry]:
                earlier_entries += friend == friends[entry]
            if earlier_entries == 0:
                return int(groups[place])

    chosen, candidates = NOTHING, 0
    for friend in friends[: drop_repeats(friends, society.member_marks)]:
        for group in groups_of.values[span(groups_of, friend)]:
            if not society.group_marks[group]:
                candidates += 1
                if random_below(state, candidates) == 0:
                    chosen = group
    return chosen


@inlined
def _any_group(society: Society, preferential: bool, state: RandomState) -> int:
    """Draw an unmarked group, uniformly or in proportion to its size."""
    for _ in range(_ATTEMPTS):
        if preferential:
            group = int(society.log_groups[random_below(state, society.totals[MEMBERSHIPS])])
        else:
            group = random_below(state, society.totals[GROUPS])
        if not society.group_marks[group]:
            return group

    chosen, total = NOTHING, 0
    for group in range(society.totals[GROUPS]):
        if not society.group_marks[group]:
            weight = society.members_of.sizes[group] if preferential else 1
            total += weight
            if random_below(state, total) < weight:
                chosen = group
    return chosen
