"""Sizes of large outbreaks where links pass the infection one way.

A run draws the links that would pass the infection, merges their strong components, and searches
the acyclic rest from each. Whatever reaches the largest component also reaches all that lies below
it, so that part is counted once and left out of those searches.
"""

from typing import NamedTuple

import numpy as np

from flowatlas_core.arrays import Floats, Indices
from flowatlas_core.compiled import inlined, lean_kernel
from flowatlas_core.progress import Progress
from flowatlas_core.randomness import RandomState
from flowatlas_core.spreading.chance import SLICE_WORK, Hazards, Links, open_directed_links
from flowatlas_core.spreading.condensation import Condensation, Search, condense, make_room

_ASIDE, _BELOW, _LARGEST, _ABOVE = range(4)


class _Components(NamedTuple):
    size: Indices
    side: Indices
    """Where each lies from the largest."""
    reach: Indices
    searched_by: Indices
    waiting: Indices


def add_large_reaches(
    links: Links,
    hazards: Hazards,
    runs: int,
    state: RandomState,
    totals: Floats,
    progress: Progress,
) -> None:
    """Add to `totals`, for each run, the number of others that each node reaches and its square."""
    count = totals.shape[1]
    components = _Components(*np.zeros((len(_Components._fields), count), np.int32))
    ends = np.empty((2, links.targets.size), np.int32)
    room = ends, *make_room(count, links.targets.size), components
    place = np.zeros(4, np.int32)
    while place[0] < runs:
        progress(place[0] / runs)
        _advance(links, hazards, runs, state, room, place, totals)


@lean_kernel
def _advance(
    links: Links,
    hazards: Hazards,
    runs: int,
    state: RandomState,
    room: tuple[Indices, Condensation, Search, _Components],
    place: Indices,
    totals: Floats,
) -> None:
    """Do a slice of the work. It may end within a run, so `place` keeps where it stopped."""
    starts, sources, targets = links
    ends, found, search, components = room
    tails, heads = ends[0], ends[1]
    done, component, count, below = place[0], place[1], place[2], place[3]
    work = 0
    while done < runs and work < SLICE_WORK:
        if component == count:
            opened = open_directed_links(state, starts, hazards, tails)
            # Copied out in order, as the search would miss the cache for each link.
            for index in range(opened):
                tails[index], heads[index] = sources[tails[index]], targets[tails[index]]
            component, count = 0, condense(tails[:opened], heads[:opened], search, found)
            below = _mark_largest(found, components, count)
            work += starts.size + opened
        while component < count and work < SLICE_WORK:
            work += _count_reach(found, components, component, below)
            others = float(components.reach[component] - 1)
            for index in range(found.member_start[component], found.member_start[component + 1]):
                totals[0, found.members[index]] += others
                totals[1, found.members[index]] += others * others
            component += 1
        done += component == count
    place[0], place[1], place[2], place[3] = done, component, count, below


@inlined
def _mark_largest(found: Condensation, components: _Components, count: int) -> int:
    """Mark the largest component and all that it reaches, and return the number of their nodes."""
    size, side, largest, below = components.size, components.side, 0, 0
    for component in range(count):
        size[component] = found.member_start[component + 1] - found.member_start[component]
        side[component], components.searched_by[component] = _ASIDE, component
        if size[component] > size[largest]:
            largest = component
    side[largest] = _LARGEST
    for component in range(min(largest, count - 1), -1, -1):
        if side[component] != _ASIDE:
            below += size[component]
            for link in _links_from(found, component):
                side[found.successors[link]] = _BELOW
    return below


@inlined
def _count_reach(found: Condensation, components: _Components, origin: int, below: int) -> int:
    """Count the nodes that a component reaches, once lower ones are done. Return the work."""
    size, side, reach, searched_by, waiting = components
    direct = _links_from(found, origin)
    for link in direct:
        if side[found.successors[link]] >= _LARGEST:
            side[origin] = _ABOVE
    if len(direct) <= 1:
        reach[origin] = size[origin] + (reach[found.successors[direct.start]] if len(direct) else 0)
        return 1

    above = side[origin] == _ABOVE
    reach[origin], waiting[0] = below * above, origin
    work, height = 0, 1
    while height:
        height -= 1
        component = waiting[height]
        reach[origin] += size[component]
        for link in _links_from(found, component):
            successor = found.successors[link]
            counted = above and _BELOW <= side[successor] <= _LARGEST
            if searched_by[successor] != origin and not counted:
                searched_by[successor], waiting[height] = origin, successor
                height += 1
            work += 1
    return work


@inlined
def _links_from(found: Condensation, component: int) -> range:
    return range(found.successor_start[component], found.successor_start[component + 1])
