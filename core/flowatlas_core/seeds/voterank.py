"""VoteRank: neighbours elect the seeds one by one, and lose voice when they have been heard."""

import numpy as np

from flowatlas_core.arrays import Floats, Indices, as_floats, rows_of
from flowatlas_core.compiled import lean_kernel
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.seeds.ranking import TAKEN, Contest, Selection, take_best

_SLICE_WORK = 5_000_000


def voterank(network: Network, count: int, *, progress: Progress = SILENT) -> Selection:
    """Elect seeds as Zhang, Chen, Dong and Zhao (2016) do, ignoring weights and self-links.

    A node votes for those that link to it, with a voice that starts at 1. The winner falls silent,
    and its voters lose 1/⟨k⟩ of voice, where ⟨k⟩ is the mean number of voters. The score of a seed
    is its votes when elected, and that of another node its votes at the end.
    """
    links = network.with_links(network.sources != network.targets).adjacency
    voters, candidates = rows_of(links), rows_of(links.T.tocsr())
    # In these units every voice is a whole number, so ties are exact.
    full_voice, loss = float(max(links.nnz, 1)), float(network.node_count)
    degrees = as_floats(np.diff(links.indptr))
    voices, votes = np.full(degrees.size, full_voice), degrees * full_voice
    contest, seeds, done = Contest.of(votes), np.empty(count, np.int32), 0
    while done < count:
        done += _elect(contest, *voters, *candidates, loss, voices, votes, seeds[done:])
        progress(done / count)
    return Selection(seeds, degrees, votes / full_voice)


@lean_kernel
def _elect(
    contest: Contest,
    voter_starts: Indices,
    voters: Indices,
    candidate_starts: Indices,
    candidates: Indices,
    loss: float,
    voices: Floats,
    votes: Floats,
    seeds: Indices,
) -> int:
    """Elect a slice of the seeds, and return how many."""
    work = 0
    for rank in range(seeds.size):
        elected = take_best(contest, votes)
        seeds[rank] = elected
        first, end = voter_starts[elected], voter_starts[elected + 1]
        for link in range(first, end + 1):  # its voters, and then itself
            node = voters[link] if link < end else elected
            lost = min(loss, voices[node]) if link < end else voices[node]
            work += 20
            if lost > 0:
                voices[node] -= lost
                work += candidate_starts[node + 1] - candidate_starts[node]
                for other in candidates[candidate_starts[node] : candidate_starts[node + 1]]:
                    votes[other] -= lost * (contest.keys[other] != TAKEN)
        if work > _SLICE_WORK:
            return rank + 1
    return seeds.size
