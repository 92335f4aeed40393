"""The model's two networks, who is in which group and who knows whom, and how they grow."""

from typing import NamedTuple

import numpy as np

from flowatlas_core.arrays import Counts, Indices, Mask
from flowatlas_core.compiled import inlined, lean_kernel
from flowatlas_core.groups.lists import (
    Chains,
    Lists,
    append,
    empty_chains,
    empty_lists,
    extend_chain,
    read_chain,
    span,
)
from flowatlas_core.randomness import RandomState, random_below

# What a member may decide, besides the number of a group to join.
NOTHING, NEW_GROUP = -1, -2
# The places in `Society.totals`.
GROUPS, MEMBERSHIPS, MOST_GROUPS_OF_A_MEMBER = range(3)


class Society(NamedTuple):
    """The state of a run.

    Two members who meet again in another group stand twice among each other's `friends`, because
    looking for the first entry would cost more than all else. Readers count each friend once.
    """

    groups_of: Lists
    members_of: Lists
    friends: Chains
    log_members: Indices
    log_groups: Indices
    totals: Counts
    # Scratch space. The marks are all false between calls.
    friend_buffer: Indices
    member_marks: Mask
    group_marks: Mask


def empty_society(members: int, memberships: int, contacts: int) -> Society:
    """Make room for at most this many members and memberships."""
    friendships = members + memberships * min(contacts, members)
    return Society(
        groups_of=empty_lists(members, memberships),
        members_of=empty_lists(memberships, memberships),
        friends=empty_chains(members, 2 * friendships),
        log_members=np.empty(memberships, np.int32),
        log_groups=np.empty(memberships, np.int32),
        totals=np.zeros(3, np.int64),
        # A member meets others on arrival, and once more for each of their memberships.
        friend_buffer=np.empty(members + memberships, np.int32),
        member_marks=np.zeros(members, np.bool_),
        group_marks=np.zeros(memberships, np.bool_),
    )


@inlined
def _befriend(friends: Chains, member: int, others: Indices) -> None:
    for other in others:
        if other != member:
            extend_chain(friends, other, member)
    # In a loop of their own, the scattered writes above wait for memory together.
    for other in others:
        if other != member:
            extend_chain(friends, member, other)


@lean_kernel
def introduce(friends: Chains, newcomers: Indices, hosts: Indices) -> None:
    """Make each newcomer a friend of their host."""
    for index in range(newcomers.size):
        _befriend(friends, newcomers[index], hosts[index : index + 1])


@lean_kernel
def carry_out(
    society: Society, members: Indices, decisions: Indices, contacts: int, state: RandomState
) -> None:
    """Add each member to the group decided on, and befriend `contacts` of its members."""
    totals = society.totals
    for index in range(members.size):
        member, group = members[index], decisions[index]
        if group == NOTHING:
            continue
        if group == NEW_GROUP:
            group = totals[GROUPS]
            totals[GROUPS] += 1
        append(society.groups_of, member, group)
        append(society.members_of, group, member)
        society.log_members[totals[MEMBERSHIPS]] = member
        society.log_groups[totals[MEMBERSHIPS]] = group
        totals[MEMBERSHIPS] += 1
        totals[MOST_GROUPS_OF_A_MEMBER] = max(
            totals[MOST_GROUPS_OF_A_MEMBER], society.groups_of.sizes[member]
        )

        # A partial shuffle brings a uniform sample to the front. The joiner may be in it.
        fellows = society.members_of.values[span(society.members_of, group)]
        met = min(contacts, fellows.size)
        for place in range(met):
            other = place + random_below(state, fellows.size - place)
            fellows[place], fellows[other] = fellows[other], fellows[place]
        _befriend(society.friends, member, fellows[:met])


@inlined
def drop_repeats(friends: Indices, marks: Mask) -> int:
    """Move each friend's first entry to the front, and return their number."""
    count = 0
    for friend in friends:
        friends[count] = friend
        count += not marks[friend]
        marks[friend] = True
    for friend in friends[:count]:
        marks[friend] = False
    return count


@lean_kernel
def count_friends(society: Society, members: Indices) -> int:
    """Return the sum of these members' numbers of friends."""
    total = 0
    for member in members:
        entries = read_chain(society.friends, member, society.friend_buffer)
        total += drop_repeats(society.friend_buffer[:entries], society.member_marks)
    return total
