"""Taking nodes by falling score. Ties go to the lower id."""

from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from flowatlas_core.arrays import Floats, Indices, as_indices
from flowatlas_core.compiled import inlined, kernel, lean_kernel

Scores = TypeVar("Scores", float, Floats)

TAKEN = -np.inf


@dataclass(frozen=True)
class Selection:
    """The seeds in the order of their choice, and each node's score before and after."""

    seeds: Indices
    base_scores: Floats
    scores: Floats


def best_nodes(scores: Floats, count: int | None = None) -> Indices:
    return as_indices(np.argsort(-comparable(scores), kind="stable")[:count])


@kernel
def comparable(scores: Scores) -> Scores:
    """Round to 12 digits (Veltkamp's split), so that the order of a sum does not part a tie."""
    scaled = scores * (2.0**13 + 1)
    return scaled - (scaled - scores)


class Contest(NamedTuple):
    """A knockout tournament of all nodes, which kernels can leave and take up again.

    Scores only fall in a greedy choice. So a key may be out of date until its node is the winner.
    """

    keys: Floats
    winners: Indices
    """Match `i` is between the winners of `2i` and `2i + 1`. The nodes follow the matches."""

    @classmethod
    def of(cls, keys: Floats) -> "Contest":
        contest = cls(np.array(keys, float), np.tile(np.arange(keys.size, dtype=np.int32), 2))
        _play_all(contest)
        return contest


@inlined
def winner(contest: Contest) -> int:
    return int(contest.winners[1])


@lean_kernel
def set_key(contest: Contest, node: int, key: float) -> None:
    contest.keys[node] = key
    match = (contest.keys.size + node) // 2
    while match:
        _play(contest, match)
        match //= 2


@lean_kernel
def take_best(contest: Contest, scores: Floats) -> int:
    """Remove and return the node that has the highest of these scores."""
    while scores[winner(contest)] < contest.keys[winner(contest)]:
        set_key(contest, winner(contest), scores[winner(contest)])
    node = winner(contest)
    set_key(contest, node, TAKEN)
    return node


@inlined
def _play(contest: Contest, match: int) -> None:
    one, other = contest.winners[2 * match], contest.winners[2 * match + 1]
    low, high = min(one, other), max(one, other)
    contest.winners[match] = low if contest.keys[low] >= contest.keys[high] else high


@lean_kernel
def _play_all(contest: Contest) -> None:
    for match in range(contest.keys.size - 1, 0, -1):
        _play(contest, match)
