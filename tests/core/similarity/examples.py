"""The paper's example, and MapSim written out from its definition."""

import numpy as np

from flowatlas_core.arrays import as_indices
from flowatlas_core.communities.coding_scheme import CodingScheme
from flowatlas_core.communities.given import given_partition, paths_of_modules
from flowatlas_core.similarity.mapsim import MapSim
from flowatlas_core.similarity.pairs import Pairs

# Figure 2 of Blöcker, Smiljanić, Scholtes and Rosvall 2022, with the modules 12345 and 6789.
FIGURE_2 = "1 3\n1 5\n2 3\n3 4\n4 5\n5 6\n6 7\n6 8\n7 8\n8 9\n"


def pairs_of(*pairs):
    return Pairs(*map(as_indices, zip(*pairs, strict=True)))


def all_pairs(count):
    return Pairs(*map(as_indices, np.divmod(np.arange(count**2), count)))


def as_tuples(pairs):
    return list(zip(pairs.sources.tolist(), pairs.targets.tolist(), strict=True))


def mapsim_of(network, paths, **scheme):
    partition = given_partition(network, paths_of_modules(paths))
    return MapSim(CodingScheme(**scheme).score(network, partition))


def plain_mapsim(flow, paths):
    """Return all similarities by the paper's equations 3 to 5, from dense rates and addresses."""
    rates = flow.links.toarray()
    if flow.jumps:
        rates += (flow.jumps.sources @ flow.jumps.targets.T).toarray()
    paths = [tuple(path) for path in paths.values()]
    modules = {path[:depth] for path in paths for depth in range(len(path) + 1)}
    inside = {m: np.array([path[: len(m)] == m for path in paths]) for m in modules}
    exit = {m: rates[inside[m]][:, ~inside[m]].sum() for m in modules}
    enter = {m: rates[~inside[m]][:, inside[m]].sum() for m in modules}
    use = {
        m: exit[m]
        + sum(enter[child] for child in modules if child and child[:-1] == m)
        + sum(visits for visits, path in zip(flow.visits, paths, strict=True) if path == m)
        for m in modules
    }

    def similarity(start, target):
        end = paths[target]
        up = [start[:d] for d in range(1, len(start) + 1) if start[:d] != end[:d]]
        down = [end[:d] for d in range(1, len(end) + 1) if start[:d] != end[:d]]
        words = [(exit[m], use[m]) for m in up] + [(enter[m], use[m[:-1]]) for m in down]
        words.append((flow.visits[target], use[end]))
        return np.prod([rate and rate / total for rate, total in words])

    return np.array([[similarity(start, end) for end in range(len(paths))] for start in paths])


def brute_force_top(bits, sources, count, allowed):
    """Return (source, target, bits) for the best allowed targets, from a matrix of all pairs."""
    return [
        (source, target, bits[source, target])
        for source in sources
        for target in sorted(
            (target for target in np.flatnonzero(allowed[source]) if target != source),
            key=lambda target: (bits[source, target], target),
        )[:count]
    ]


def listed(scored):
    return [(*pair, bits) for pair, bits in zip(as_tuples(scored.pairs), scored.bits, strict=True)]
