"""IMM (Tang, Shi and Xiao 2015): seeds whose spread is provably near the best possible."""

import itertools
import math

import numpy as np

from flowatlas_core.arrays import Floats, Indices, Mask, rows_of
from flowatlas_core.compiled import lean_kernel
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import derived_seed
from flowatlas_core.seeds.ranking import TAKEN, Contest, Selection, take_best
from flowatlas_core.seeds.reverse_sets import Contagion, draw_sets

GREEDY_SHARE = 1 - 1 / math.e

_SLICE_WORK = 5_000_000
# The last pilot has at least this share of the sets that its bound calls for.
_PILOT_SHARE = 1 / 32


def imm(
    network: Network,
    count: int,
    beta: float,
    gamma: float,
    epsilon: float,
    *,
    seed: int,
    threads: int = 1,
    progress: Progress = SILENT,
) -> Selection:
    """Choose seeds whose mean SIR outbreak is at least 1 − 1/e − ε of the best set's.

    That holds with probability 1 − 1/N or more. A node's base score is the estimated size of its
    own outbreak, and its score what it adds to the seeds before it, or else to all of them.
    """
    contagion, nodes = Contagion.sir(network, beta, gamma), network.node_count
    bound = _least_best_spread(contagion, count, epsilon, seed, threads, progress.part(0, 0.1))
    # Fresh sets, as the paper's proof fails where those behind the bound are reused (Chen 2018).
    sets, seed = math.ceil(sets_needed(nodes, count, epsilon, bound)), derived_seed(seed, "imm")
    return _greedy_cover(contagion, count, sets, seed, threads, progress.part(0.1, 1))


def _least_best_spread(
    contagion: Contagion, count: int, epsilon: float, seed: int, threads: int, progress: Progress
) -> float:
    """Return a spread that the best seeds reach, with probability 1 − 1/2N or more.

    Pilots of growing size choose seeds, and other sets measure them. Unlike the paper's bound this
    need not hold for every choice of seeds at once, so it takes far fewer sets.
    """
    nodes = contagion.starts.size - 1
    sets, bound = math.ceil(_PILOT_SHARE * sets_needed(nodes, count, epsilon, nodes)), float(count)
    for pilot in itertools.count(1):
        part = progress.part(1 - 1 / pilot, 1 - 1 / (pilot + 1))
        choosing, measuring = (derived_seed(seed, use, pilot) for use in ("pilot", "measure"))
        is_seed = np.zeros(nodes, bool)
        is_seed[_greedy_cover(contagion, count, sets, choosing, threads, part.step(0, 2)).seeds] = 1
        hits = (
            sets
            - draw_sets(
                contagion, sets, is_seed, seed=measuring, threads=threads, progress=part.step(1, 2)
            ).size
        )
        # The pilots' risks are 1/2, 1/4, 1/8... of the whole.
        bound = max(bound, least_mean(hits, 1 / (2 * nodes * 2**pilot)) * nodes / sets)
        if sets >= _PILOT_SHARE * sets_needed(nodes, count, epsilon, bound):
            break
        sets *= 2
    return bound


def least_mean(hits: int, risk: float) -> float:
    """Return a bound that the mean of a binomial count is below with at most this probability.

    The chance that the count exceeds its mean μ by t is at most exp(−t² / (2μ + 2t/3)) (Bernstein).
    """
    confidence = -math.log(risk)
    return max(
        hits + 2 * confidence / 3 - math.sqrt(2 * confidence * (hits + 2 * confidence / 9)), 0
    )


def sets_needed(nodes: int, count: int, epsilon: float, best_spread: float) -> float:
    """Return the paper's θ = λ* / OPT."""
    confidence = math.log(4 * nodes)
    margins = GREEDY_SHARE * math.sqrt(confidence) + math.sqrt(
        GREEDY_SHARE * (_log_choices(nodes, count) + confidence)
    )
    return 2 * nodes * (margins / epsilon) ** 2 / best_spread


def _log_choices(nodes: int, count: int) -> float:
    return math.lgamma(nodes + 1) - math.lgamma(count + 1) - math.lgamma(nodes - count + 1)


def _greedy_cover(
    contagion: Contagion, count: int, sets: int, seed: int, threads: int, progress: Progress
) -> Selection:
    """Draw reverse-reachable sets, and keep choosing the node that is in most of those left.

    While the sets are too large to keep, they are drawn again for each seed. Large sets share most
    of their nodes, so the first few seeds dispose of them.
    """
    nodes = contagion.starts.size - 1
    seeds, is_seed, gains = np.empty(count, np.int32), np.zeros(nodes, bool), np.zeros(nodes)
    for done in range(count + 1):
        drawing = progress.part(1 - 0.2**done, 1 - 0.2 ** (done + 1))
        sample = draw_sets(contagion, sets, is_seed, seed=seed, threads=threads, progress=drawing)
        gains[~is_seed] = sample.counts[~is_seed]
        if done == 0:
            alone = sample.counts
        keys = np.where(is_seed, TAKEN, gains)
        if sample.sets is not None or done == count:
            break
        seeds[done] = keys.argmax()
        is_seed[seeds[done]] = True

    if sample.sets is not None:
        contest, is_left = Contest.of(keys), np.ones(sample.sets.shape[0], bool)
        rows = *rows_of(sample.sets), *rows_of(sample.sets.T.tocsr())
        while done < count:
            drawing(1)
            done += _choose(contest, *rows, is_left, gains, seeds[done:])
    return Selection(seeds, alone * nodes / sets, gains * nodes / sets)


@lean_kernel
def _choose(
    contest: Contest,
    member_starts: Indices,
    members: Indices,
    set_starts: Indices,
    sets: Indices,
    is_left: Mask,
    gains: Floats,
    seeds: Indices,
) -> int:
    """Choose a slice of the seeds, and return how many."""
    work = 0
    for rank in range(seeds.size):
        chosen = take_best(contest, gains)
        seeds[rank] = chosen
        work += 100 + set_starts[chosen + 1] - set_starts[chosen]
        for covered in sets[set_starts[chosen] : set_starts[chosen + 1]]:
            if is_left[covered]:
                is_left[covered] = False
                work += member_starts[covered + 1] - member_starts[covered]
                for node in members[member_starts[covered] : member_starts[covered + 1]]:
                    gains[node] -= node != chosen
        if work > _SLICE_WORK:
            return rank + 1
    return seeds.size
