"""RCD-Map's greedy pass, in which each chosen node lowers the scores of its communities."""

import numpy as np

from flowatlas_core.arrays import Floats, Indices, as_floats, rows_of
from flowatlas_core.compiled import lean_kernel
from flowatlas_core.covers.cover import Cover
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import stream
from flowatlas_core.seeds.ranking import TAKEN, Contest, best_nodes, comparable, set_key, winner

_SLICE_WORK = 2_000_000
_NOBODY = -1


def penalized_scores(
    scores: Floats, cover: Cover, alpha: float, exponent: int, progress: Progress = SILENT
) -> Floats:
    """Take the best remaining node until none is left, and return each one's score when taken.

    Taking a node lowers each remaining node u of each of its communities C by α / (n_u |C|^k),
    where n_u counts the communities of u, and k is the exponent.
    """
    of_node = cover.members.T.tocsr()
    # Nodes in the same communities keep their order, so only the first of each such line competes.
    tags = stream(0, "lines").integers(2**63, size=cover.community_count, dtype=np.uint64)
    order = best_nodes(scores)
    lines = (of_node @ tags)[order]
    order, lines = order[np.argsort(lines, kind="stable")], np.sort(lines)
    followed = np.flatnonzero(lines[1:] == lines[:-1])
    successors = np.full(scores.size, _NOBODY, np.int32)
    successors[order[followed]] = order[followed + 1]
    keys = comparable(scores)
    keys[order[followed + 1]] = TAKEN

    contest, rows, final = Contest.of(keys), rows_of(of_node), scores.copy()
    penalties = as_floats(alpha / as_floats(cover.sizes) ** exponent)
    taken, done = np.zeros(cover.community_count, np.int32), 0
    while done < scores.size:
        done += _take(contest, *rows, successors, penalties, taken, final)
        progress(done / scores.size)
    return final


@lean_kernel
def _take(
    contest: Contest,
    starts: Indices,
    communities: Indices,
    successors: Indices,
    penalties: Floats,
    taken: Indices,
    scores: Floats,
) -> int:
    """Take a slice of the nodes, lowering their `scores`, and return how many."""
    count = work = 0
    while work < _SLICE_WORK and contest.keys[winner(contest)] != TAKEN:
        node = winner(contest)
        own = communities[starts[node] : starts[node + 1]]
        work += 1 + own.size
        penalty = 0.0
        for community in own:
            penalty += taken[community] * penalties[community]
        score = scores[node] - penalty / max(own.size, 1)
        if comparable(score) < contest.keys[node]:
            set_key(contest, node, comparable(score))
            continue
        scores[node] = score
        count += 1
        set_key(contest, node, TAKEN)
        for community in own:
            taken[community] += 1
        if successors[node] != _NOBODY:
            set_key(contest, successors[node], comparable(scores[successors[node]]))
    return count
