"""Holding out links, and drawing as many pairs that are not links."""

from dataclasses import dataclass

import numpy as np

from flowatlas_core.arrays import Counts, Mask, as_indices
from flowatlas_core.errors import InputError
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import stream
from flowatlas_core.similarity.pairs import Pairs


@dataclass(frozen=True, eq=False)
class Split:
    """A training network, and pairs of its nodes to tell apart."""

    training: Network
    links: Pairs
    non_links: Pairs

    def examples(self, most: int | None = None) -> tuple[Pairs, Mask]:
        """Return the pairs, both ways where undirected, and which of them are links.

        With `most`, that many of each sort are taken. They are in random order.
        """
        parts = [self.links[:most], self.non_links[:most]]
        if not self.training.directed:
            parts += [part.reversed() for part in parts]
        linked = np.repeat(np.arange(len(parts)) % 2 == 0, len(parts[0]))
        return Pairs.joined(parts), linked


def split_links(
    network: Network, folds: int, fold: int, seed: int, progress: Progress = SILENT
) -> Split:
    """Hold out one of `folds` equal parts of the links, as Blöcker and others (2022) do.

    The training network is the largest weak component of the rest, and the test links are those
    inside it. Self-links are never held out. Non-links are non-links of the whole network.
    """
    candidates = np.flatnonzero(network.sources != network.targets)
    held_out = stream(seed, "folds").permutation(candidates)[fold::folds]
    kept = np.ones(network.link_count, bool)
    kept[held_out] = False
    rest = network.with_links(kept)
    inside = rest.largest_component()
    progress(0.4)

    links = Pairs(network.sources[held_out], network.targets[held_out])
    links = links[inside[links.sources] & inside[links.targets]]
    if not len(links):
        raise InputError(
            f"The network is too small or too sparse to split: of the {held_out.size:,} links"
            f" held out as one part in {folds}, none joins two nodes of the largest component"
            " that is left. Use a network with more links."
        )
    numbers = as_indices(np.cumsum(inside) - 1)
    non_links = NonLinks(network.subnetwork(inside))
    progress(0.8)
    return Split(
        rest.subnetwork(inside),
        Pairs(numbers[links.sources], numbers[links.targets]),
        non_links.draw(len(links), stream(seed, "non-links", fold)),
    )


def check_splittable(network: Network, folds: int, field: str) -> None:
    """Refuse what no seed could split. `field` is the parameter to blame."""
    core = network.subnetwork(network.largest_component())
    links = int(np.count_nonzero(core.sources != core.targets))
    # A test link must leave its ends connected, so it lies on a cycle.
    if links < max(folds, core.node_count):
        fault = f"fewer links than the {folds:,} parts" if links < folds else "no cycle"
        raise InputError(
            f"The network is too small to split: its largest component has {fault}."
            " Use a network with more links.",
            field=field,
        )
    NonLinks(core).require(-(-links // folds), field)


class NonLinks:
    """The pairs that could be links and are not: in a bipartite network, those across its sides.

    With side a first, each source may link to one range of nodes. Laid end to end, the ranges
    number all pairs, so that a sample needs no rejection however dense the network is.
    """

    def __init__(self, network: Network):
        count = network.node_count
        on_b = network.on_side_b
        self._nodes = as_indices(np.argsort(on_b, kind="stable"))
        place, places = np.argsort(self._nodes), np.arange(count)
        sources, targets = place[network.sources], place[network.targets]
        if not network.directed:
            sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)

        if network.bipartite:
            first_b = count - on_b.sum()
            on_a = places < first_b
            first, end = np.where(on_a, first_b, 0), np.where(on_a, count, first_b)
            end = np.where(np.isin(on_a, on_a[sources]), end, first)  # a side that never links
        else:
            first, end = places * (not network.directed), np.full(count, count)
            apart = sources != targets
            sources, targets = np.append(sources[apart], places), np.append(targets[apart], places)

        self._ends: Counts = np.cumsum(end - first)
        self._shift: Counts = self._ends - end
        taken = np.sort(self._shift[sources] + targets)
        self._free_before: Counts = taken - np.arange(taken.size)
        self.count = int(self._ends[-1]) - taken.size

    def require(self, wanted: int, field: str | None = None) -> None:
        if wanted > self.count:
            raise InputError(
                f"The network is too dense to split: {wanted:,} held-out links need as many pairs"
                f" without a link, and there are {self.count:,}. Drop its weakest links first.",
                field=field,
            )

    def draw(self, wanted: int, random: np.random.Generator) -> Pairs:
        """Return distinct pairs, each as likely as any other."""
        self.require(wanted)
        ranks = random.choice(self.count, wanted, replace=False)
        numbers = ranks + np.searchsorted(self._free_before, ranks, side="right")
        sources = np.searchsorted(self._ends, numbers, side="right")
        return Pairs(self._nodes[sources], self._nodes[numbers - self._shift[sources]])
