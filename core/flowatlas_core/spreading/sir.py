"""SIR outbreaks from a set of seeds, in discrete time."""

import heapq
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from flowatlas_core.arrays import Counts, Floats, Indices, as_indices, rows_of
from flowatlas_core.compiled import kernel
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import RandomState, kernel_state
from flowatlas_core.spreading.chance import (
    SLICE_WORK,
    batch_error,
    exponential,
    hazards_of,
    infectious_steps,
    mean_and_error,
    split_runs,
)
from flowatlas_core.threads import map_on_threads

LAST_STEP = 10_000
"""A curve stops here, though its outbreaks are followed to their end."""

_BATCHES = 32


@dataclass(frozen=True)
class Outbreak:
    """Means over runs. The three curves begin at step 0, where the seeds are infected."""

    final_size: float
    standard_error: float
    probability: Floats
    """The share of runs in which each node was infected."""
    susceptible: Floats
    infected: Floats
    recovered: Floats
    curve_errors: Floats
    """The standard errors of those three curves, a row for each."""
    cut_short: bool
    """Whether some run went on past `LAST_STEP`."""


def simulate_sir(
    network: Network,
    seeds: ArrayLike,
    beta: float,
    gamma: float = 1.0,
    runs: int = 1000,
    *,
    seed: int,
    threads: int = 1,
    progress: Progress = SILENT,
) -> Outbreak:
    """Simulate outbreaks from the nodes numbered `seeds`, along links and ignoring weights.

    In a step each infected node infects each susceptible neighbour with probability `beta`, and
    then recovers with probability `gamma`. The final size counts the seeds.
    """
    starts, targets = rows_of(network.adjacency)
    first, rates = as_indices(np.unique(np.asarray(seeds))), hazards_of(beta, gamma)
    batches = split_runs(runs, _BATCHES)

    def simulate(batch: int, progress: Progress) -> tuple[Counts, Counts, Counts]:
        state = kernel_state(seed, "sir", batch)
        sizes = np.zeros(batches[batch], np.int64)
        hits = np.zeros(network.node_count, np.int64)
        events = np.zeros((2, LAST_STEP + 2), np.int64)
        done = 0
        while done < sizes.size:
            done += _outbreaks(starts, targets, first, *rates, state, sizes[done:], hits, events)
            progress(done / sizes.size)
        return sizes, hits, events

    total = squares = 0.0
    hits, batch_events = np.zeros(network.node_count, np.int64), []
    for sizes, more_hits, more_events in map_on_threads(simulate, len(batches), threads, progress):
        total += float(sizes.sum())
        squares += float(np.square(sizes, dtype=float).sum())
        hits += more_hits
        batch_events.append(more_events)

    events = np.stack(batch_events, axis=1)
    if gamma == 0:
        events[1] = 0  # nobody recovers, so the curve ends with the last infection
    last = int(np.flatnonzero(events.any(axis=(0, 1))).max(initial=0))
    by_batch = events[..., : min(last, LAST_STEP) + 1].cumsum(axis=2)
    reached, recovered = by_batch.sum(axis=1)
    states = np.stack([by_batch[0], by_batch[0] - by_batch[1], by_batch[1]], axis=1)
    mean, error = mean_and_error(total, squares, runs)
    return Outbreak(
        final_size=mean.item(),
        standard_error=error.item(),
        probability=hits / runs,
        susceptible=(network.node_count * runs - reached) / runs,
        infected=(reached - recovered) / runs,
        recovered=recovered / runs,
        curve_errors=batch_error(states / np.reshape(batches, (-1, 1, 1)), batches),
        cut_short=last > LAST_STEP,
    )


@kernel
def _outbreaks(
    starts: Indices,
    targets: Indices,
    seeds: Indices,
    infection: float,
    recovery: float,
    state: RandomState,
    sizes: Counts,
    hits: Counts,
    events: Counts,
) -> int:
    """Make a slice of the runs, and return how many. `events` counts infections and recoveries.

    Nodes are taken in the order of their infection, and each draws at once when it recovers and
    when it would infect each neighbour. So the work does not grow with the length of an outbreak.
    Most infections come in the very next step, and only the `later` ones need a heap.
    """
    infected_at = np.full(hits.size, np.inf)
    reached = np.empty(hits.size, np.int32)
    work = 0
    for run in range(sizes.size):
        later = [(0.0, node) for node in seeds]
        for node in seeds:
            infected_at[node] = 0.0
        taken = size = 0
        while taken < size or later:
            step = infected_at[reached[taken]] if taken < size else later[0][0]
            while later and later[0][0] <= step:
                arrival, node = heapq.heappop(later)
                if arrival == infected_at[node]:
                    reached[size] = node
                    size += 1
            newly_infected, taken = reached[taken:size], size
            events[0, int(min(step, LAST_STEP + 1))] += newly_infected.size
            for node in newly_infected:
                period = infectious_steps(state, recovery)
                events[1, int(min(step + period, LAST_STEP + 1))] += 1
                link, end = np.int64(starts[node]), starts[node + 1]
                work += 1 + end - link
                while link < end:
                    # Each link gets `period` trials in turn.
                    failures = np.floor(exponential(state) / infection)
                    if not failures < (end - link) * period:
                        break
                    passed = int(failures / period)
                    target = targets[min(link + passed, end - 1)]
                    wait = max(failures - passed * period, 0.0)
                    link += passed + 1
                    if step + wait + 1 >= infected_at[target]:
                        continue
                    infected_at[target] = step + wait + 1
                    if wait > 0:
                        heapq.heappush(later, (infected_at[target], target))
                    else:  # nothing can come sooner
                        reached[size] = target
                        size += 1
        sizes[run] = size
        for node in reached[:size]:
            hits[node] += 1
            infected_at[node] = np.inf
        if work > SLICE_WORK:
            return run + 1
    return sizes.size
