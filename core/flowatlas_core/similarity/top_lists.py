"""The most similar nodes, or the most likely missing links, of many sources."""

from dataclasses import dataclass

import numpy as np

from flowatlas_core.arrays import Indices
from flowatlas_core.communities.partition import rank_within
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.similarity.combined import Combined
from flowatlas_core.similarity.mapsim import MapSim
from flowatlas_core.similarity.pairs import Pairs, Scored, slices
from flowatlas_core.threads import map_on_threads

_FEWEST_CANDIDATES = 50
_TARGETS_PER_SLICE = 2**18


@dataclass(frozen=True)
class TopLists:
    """Lists of `count` targets, best first, with ties going to the lower node number."""

    count: int
    exclude_links: bool = True
    across_sides: bool = False
    """Take targets from the other side of a bipartite network alone."""

    @property
    def candidates(self) -> int:
        """How many targets MapSim, and resource allocation, each propose to the combined model."""
        return max(_FEWEST_CANDIDATES, 2 * self.count)

    def of(
        self,
        sources: Indices,
        network: Network,
        scorer: MapSim | Combined,
        *,
        threads: int = 1,
        progress: Progress = SILENT,
    ) -> Scored:
        """Return the lists of distinct sources, one after the other."""
        mapsim = scorer if isinstance(scorer, MapSim) else scorer.features.mapsim
        wanted = self.count if scorer is mapsim else self.candidates
        excluded = network.adjacency if self.exclude_links else None
        if self.across_sides:
            on_b = network.on_side_b
            rankings = [(side, mapsim.ranking_among(~side)) for side in (~on_b, on_b)]
        else:
            rankings = [(np.ones(network.node_count, bool), mapsim.ranking)]
        place = np.zeros(network.node_count, np.int32)
        place[sources] = np.arange(sources.size)
        costs = np.diff(network.adjacency.indptr)[sources] + float(wanted)
        parts = [part for part, _ in slices(costs, _TARGETS_PER_SLICE)]

        def lists(index: int, progress: Progress) -> Scored:
            some = sources[parts[index]]
            found = Scored.joined(
                [ranking.top(some[side[some]], wanted, excluded) for side, ranking in rankings]
            )
            if isinstance(scorer, Combined):
                pairs = found.pairs
                if not self.across_sides:  # two steps lead back to the source's own side
                    near = scorer.features.neighbourhoods.closest(some, wanted, excluded)
                    pairs = Pairs.joined([pairs, near]).distinct()
                found = Scored(pairs, scorer.bits(pairs, progress))
            elif not self.across_sides:
                return found
            return self._best(found, place[found.pairs.sources] - place[some[0]])

        return Scored.joined(list(map_on_threads(lists, len(parts), threads, progress)))

    def _best(self, found: Scored, lists: Indices) -> Scored:
        order = np.lexsort((found.pairs.targets, found.bits, lists))
        kept = order[rank_within(lists, order)[order] <= self.count]
        return Scored(found.pairs[kept], found.bits[kept])
