"""IMM (Tang, Shi and Xiao 2015): seeds whose spread is provably near the best possible."""

import math

import numpy as np

from flowatlas_core.arrays import Floats, Indices, Mask
from flowatlas_core.compiled import lean_kernel
from flowatlas_core.covers.links import rows_of
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import derived_seed
from flowatlas_core.seeds.ranking import TAKEN, Contest, Selection, take_best
from flowatlas_core.seeds.reverse_sets import Contagion, draw_sets

GREEDY_SHARE = 1 - 1 / math.e

_SLICE_WORK = 5_000_000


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

    def select(sets: float, key: int, progress: Progress) -> Selection:
        # Fresh sets each time, as the paper's proof fails where they are reused (Chen 2018).
        return _greedy_cover(
            contagion, count, math.ceil(sets), derived_seed(seed, "imm", key), threads, progress
        )

    # Halve a guess at the best spread until a trial confirms it. That tells how many sets suffice.
    slack, rounds = math.sqrt(2) * epsilon, max(math.ceil(math.log2(nodes / count)) - 1, 0)
    confidence = _log_choices(nodes, count) + math.log(2 * nodes * max(rounds, 1))
    lower_bound = float(count)
    for step in range(1, rounds + 1):
        guess = nodes / 2**step
        sets = (2 + 2 * slack / 3) * confidence * nodes / (slack**2 * guess)
        trial = select(sets, step, progress.part(0, 0.5).step(step - 1, rounds))
        if (bound := trial.scores[trial.seeds].sum() / (1 + slack)) >= guess:
            lower_bound = bound
            break
    return select(sets_needed(nodes, count, epsilon, lower_bound), 0, progress.part(0.5, 1))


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
