"""Sizes of small outbreaks where links pass the infection one way: a plain search from each node.

Below the epidemic threshold this is several times as fast as finding strong components first.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowatlas_core.arrays import Counts, Floats
from flowatlas_core.compiled import lean_kernel
from flowatlas_core.progress import Progress
from flowatlas_core.randomness import RandomState
from flowatlas_core.spreading.chance import SLICE_WORK, Hazards, Links, open_directed_links

# Past this many steps for each open link, strong components are the quicker way.
_PATIENCE = 16
_MOST_STEPS = 8 * SLICE_WORK  # a run cannot be cancelled midway here
_NONE = 2**32 - 1


def add_small_reaches(
    links: Links,
    hazards: Hazards,
    runs: int,
    state: RandomState,
    totals: Floats,
    progress: Progress,
) -> int:
    """Add to `totals`, for each run, the number of others that each node reaches and its square.

    Stop before the first run with large outbreaks, and return how many are done. `state` is then
    ready to draw that run again, as leaving it out would bias the mean.
    """
    count, link_count = totals.shape[1], links.targets.size
    # Unsigned, as Numba then leaves out the test for a negative index.
    first_link, searched_by = np.full(count, _NONE, np.uint32), np.full(count, -1, np.int64)
    by_link = np.empty((4, link_count + 2), np.uint32)
    by_node = np.empty((2, count + 1), np.uint32)
    at_once = max(1, SLICE_WORK // (count + link_count))
    for first in range(0, runs, at_once):
        progress(first / runs)
        end = min(first + at_once, runs)
        room = first_link, *by_link, *by_node
        done = _search(links, hazards, first, end, _PATIENCE, state, room, searched_by, totals)
        if done < end:
            return done
    return runs


@lean_kernel
def _search(
    links: Links,
    hazards: Hazards,
    first_run: int,
    end_run: int,
    patience: int,
    state: RandomState,
    room: tuple[NDArray[Any], ...],
    searched_by: Counts,
    totals: Floats,
) -> int:
    """Make the runs from `first_run` on, and return the first that is not done.

    A node's open links form a chain, and a search queues links. Whether it goes on is a toss-up, so
    the loops always write and then add a truth value to the length, instead of branching.
    """
    first_link, opened, next_link, target_of, waiting, origins, reaches = room
    for run in range(first_run, end_run):
        state_before = state[0]
        count = open_directed_links(state, links.starts, hazards, opened)
        origin_count = 0
        for link in range(count):
            source = np.uint32(links.sources[opened[link]])
            target_of[link] = links.targets[opened[link]]
            next_link[link], first_link[source] = first_link[source], link
            origins[origin_count] = source
            origin_count += next_link[link] == _NONE

        steps_left = min(patience * count, _MOST_STEPS)
        for index in range(origin_count):
            search = searched_by[origins[index]] = run * first_link.size + index
            waiting[0] = first_link[origins[index]]
            reach, taken, queued = 0, 0, 1
            while taken < queued:
                link = waiting[np.uint32(taken)]
                taken += 1
                target = target_of[link]
                new = searched_by[target] != search
                searched_by[target] = search
                reach += new
                waiting[np.uint32(queued)] = next_link[link]
                queued += next_link[link] != _NONE
                waiting[np.uint32(queued)] = first_link[target]
                queued += new & (first_link[target] != _NONE)
            steps_left -= taken
            reaches[index] = reach
            if steps_left < 0:
                state[0] = state_before
                return run

        for index in range(origin_count):
            origin, others = origins[index], float(reaches[index])
            totals[0, origin] += others
            totals[1, origin] += others * others
            first_link[origin] = _NONE
    return end_run
