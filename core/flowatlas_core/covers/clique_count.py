"""How many cliques a network has, from a sample that takes a moment."""

import numpy as np

from flowatlas_core.arrays import Floats, Indices, as_indices
from flowatlas_core.compiled import lean_kernel
from flowatlas_core.covers.links import by_rising_degree, first_links
from flowatlas_core.network import Network
from flowatlas_core.randomness import stream

_DESCENTS = 20_000


def estimate_cliques(network: Network, k: int) -> Floats:
    """Estimate the number of cliques of each size from 2 to k, by random descents (Knuth 1975)."""
    ranked = by_rising_degree(network)[0]
    starts, counts = first_links(ranked), np.zeros(k - 1)
    choices = np.diff(starts)
    if not ranked.link_count:
        return counts
    # Large cliques lie where nodes have many higher neighbours, so most descents start there.
    chances = choices**3.0 / (choices**3.0).sum()
    random = stream(0, "cliques")
    tops = as_indices(random.choice(choices.size, _DESCENTS, p=chances))
    weights, draws = 1 / (chances[tops] * _DESCENTS), random.random((_DESCENTS, k - 1))
    candidates = np.empty(choices.max(), np.int32)
    _descend(starts, ranked.targets, tops, weights, draws, candidates, counts)
    return counts


@lean_kernel
def _descend(
    starts: Indices,
    higher: Indices,
    tops: Indices,
    weights: Floats,
    draws: Floats,
    candidates: Indices,
    counts: Floats,
) -> None:
    """Grow a clique at random from each top. The product of its choices estimates each count."""
    for descent in range(tops.size):
        weight, choices = weights[descent], 0
        for node in higher[starts[tops[descent]] : starts[tops[descent] + 1]]:
            candidates[choices] = node
            choices += 1
        for size in range(counts.size):
            weight *= choices
            counts[size] += weight
            if choices == 0:
                break
            # Squaring favours low nodes, below which most of the larger cliques lie.
            place = int(choices * draws[descent, size] ** 2)
            weight /= np.sqrt(choices) * (np.sqrt(place + 1) - np.sqrt(place))
            link, end = starts[candidates[place]], starts[candidates[place] + 1]
            later, choices = candidates[place + 1 : choices], 0
            for node in later:
                while link < end and higher[link] < node:
                    link += 1
                if link < end and higher[link] == node:
                    candidates[choices] = node
                    choices += 1
