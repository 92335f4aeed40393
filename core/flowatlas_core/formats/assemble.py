"""From a reader's draft to the canonical network, saying what was guessed, merged or dropped."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Floats, Mask
from flowatlas_core.errors import InputError, quoted, some_of
from flowatlas_core.formats.draft import Draft
from flowatlas_core.formats.faults import counted
from flowatlas_core.formats.natural_order import natural_order
from flowatlas_core.formats.options import ReadOptions
from flowatlas_core.formats.sides import settle_sides
from flowatlas_core.formats.strings import as_mask, first_marked, folded, numbered
from flowatlas_core.formats.upload import Upload
from flowatlas_core.network import Network

Warn = Callable[[str], None]

# Seconds since 1970, from 1990 to 2040.
_UNIX_TIMES = (6.3e8, 2.2e9)
# Beyond these, sums and products of weights leave the range of a double.
_SMALLEST_WEIGHT, _LARGEST_WEIGHT = 1e-300, 1e300


def assemble(draft: Draft, options: ReadOptions, upload: Upload) -> tuple[Network, int]:
    """Return the network, and how many repeated links were merged into others."""
    warn = upload.warn
    upload.limits.check("links", draft.sources.size)
    draft = settle_sides(draft, options.bipartite, warn)
    upload.limits.check("nodes", len(draft.ids))
    _warn_of_odd_ids(draft.ids, warn)
    draft = _settle_weights(draft, options, warn)
    if not options.self_links and (loops := draft.sources == draft.targets).any():
        warn(f"Left out {counted(int(loops.sum()), 'self-link')}.")
        draft = draft.with_links(~loops)
    if not draft.sources.size:
        raise InputError(" ".join(["The file has no links.", *upload.warnings]))
    draft, directed = _settle_direction(draft, options.directed, warn)

    draft = _in_natural_order(draft)
    network = replace(
        Network.from_links(
            draft.ids, draft.sources, draft.targets, draft.weights, directed=directed
        ),
        bipartite=draft.second_side is not None,
        attributes=draft.attributes,
    )
    if _has_filler_weights(draft, network, options):
        network = replace(network, weights=np.ones(network.link_count), weighted=False)

    merged = draft.sources.size - network.link_count
    if merged:
        effect = "their weights add up"
        if not network.weighted:
            effect = "each counts once, and weighted=true would count the repeats"
        warn(f"Merged {counted(merged, 'repeated link')}: {effect}.")
        if not directed and options.directed is None:
            _warn_of_both_ways(draft, network, warn)
    return _settle_components(network, options.largest_component, warn), merged


def looks_like_times(values: Floats) -> bool:
    """Whether all values could be Unix times in seconds, or in a finer unit."""
    low, high = _UNIX_TIMES
    least, most = values.min(initial=np.inf), values.max(initial=0)
    return any(low * unit <= least <= most <= high * unit for unit in (1, 1e3, 1e6, 1e9))


def _in_natural_order(draft: Draft) -> Draft:
    order = natural_order(draft.ids)
    rank = np.empty_like(order)
    rank[order] = np.arange(order.size)
    return replace(
        draft,
        ids=draft.ids.take(order),
        sources=rank[draft.sources],
        targets=rank[draft.targets],
        attributes={name: values.take(order) for name, values in draft.attributes.items()},
        second_side=None if draft.second_side is None else draft.second_side[order],
    )


def _warn_of_odd_ids(ids: pa.StringArray, warn: Warn) -> None:
    broken = first_marked(as_mask(pc.match_substring(ids, "\n")))
    if broken is not None:
        warn(f"The id {quoted(ids[broken])} holds a line break. Check the file's quotation marks.")
    plain = folded(ids)
    if not plain.equals(ids):
        distinct, numbers = numbered(plain)
        if len(distinct) < len(ids):
            alike = ids.filter(numbers == np.bincount(numbers).argmax()).sort()
            warn(
                "Ids that look alike but are written differently are different nodes, such as "
                f"{some_of(alike, len(alike))}."
            )


def _settle_weights(draft: Draft, options: ReadOptions, warn: Warn) -> Draft:
    weights = draft.weights
    if weights is None or np.isnan(weights).all():
        return replace(draft, weights=np.ones(draft.sources.size) if options.weighted else None)
    if options.weighted is False:
        return replace(draft, weights=None)
    missing = np.isnan(weights)
    if missing.any():
        warn(f"Gave the weight 1 to {counted(int(missing.sum()), 'link')} without one.")
        weights = np.where(missing, 1.0, weights)
    if looks_like_times(weights) and options.weight is None:
        warn("The weights look like times. If they are, pass weighted=false.")
    draft = replace(draft, weights=weights)
    zero = weights == 0
    if zero.any():
        warn(f"Left out {counted(int(zero.sum()), 'link')} of weight 0. The nodes stay.")
        draft = draft.with_links(~zero)
    if weights.max() > _LARGEST_WEIGHT / weights.size or 0 < weights.max() < _SMALLEST_WEIGHT:
        raise InputError(
            "The weights are too large or too small to compute with. Scale them, "
            "or pass weighted=false."
        )
    return draft


def _has_filler_weights(draft: Draft, network: Network, options: ReadOptions) -> bool:
    """Whether the file's weights are all 1, and their sums tell no link from another."""
    if not draft.fills_in_ones or draft.weights is None or options.weighted or options.weight:
        return False
    return bool((draft.weights == 1).all() and np.ptp(network.weights) == 0)


def _settle_direction(draft: Draft, asked: bool | None, warn: Warn) -> tuple[Draft, bool]:
    declared = np.asarray(draft.directed, bool)
    directed = bool(declared.any()) if asked is None else asked
    if not directed:
        return draft, False
    if draft.symmetric:
        return _with_reverse_links(draft, np.ones(draft.sources.size, bool)), True
    if declared.any() and not declared.all():
        warn(
            "The file mixes directed and undirected links, so the network is directed, with "
            f"{counted(int((~declared).sum()), 'undirected link')} going both ways."
        )
        return _with_reverse_links(draft, ~declared), True
    if draft.directed is not None and not declared.any():
        warn("The file declares no direction, so each link goes from its first end to its second.")
    return draft, True


def _with_reverse_links(draft: Draft, which: Mask) -> Draft:
    back = draft.with_links(which & (draft.sources != draft.targets))
    weights = None
    if draft.weights is not None and back.weights is not None:
        weights = np.concatenate([draft.weights, back.weights])
    return replace(
        draft,
        sources=np.concatenate([draft.sources, back.targets]),
        targets=np.concatenate([draft.targets, back.sources]),
        weights=weights,
        directed=True,
    )


def _warn_of_both_ways(draft: Draft, network: Network, warn: Warn) -> None:
    """`draft` has the links before merging, between the network's node numbers."""
    # Only the nodes that lost links by merging need a look.
    lower, count = np.minimum(draft.sources, draft.targets), len(draft.ids)
    kept = np.bincount(network.sources, minlength=count)
    draft = replace(draft, weights=None).with_links(
        (np.bincount(lower, minlength=count) > kept)[lower]
    )
    # The lowest bit of a key is the direction, so opposite links are neighbours when sorted.
    keys = np.minimum(draft.sources, draft.targets).astype(np.int64)
    keys *= len(draft.ids)
    keys += np.maximum(draft.sources, draft.targets)
    keys *= 2
    keys += draft.sources > draft.targets
    keys.sort()
    pairs = np.count_nonzero(keys[1:] ^ keys[:-1] == 1)
    if pairs:
        warn(
            f"The file lists {counted(int(pairs), 'pair')} of nodes both ways, but declares no "
            "direction, so it was read as undirected. If it is directed, pass directed=true."
        )


def _settle_components(network: Network, largest_only: bool, warn: Warn) -> Network:
    if not largest_only:
        return network
    keep = network.largest_component()
    if keep.all():
        return network
    if keep.sum() == 1:  # all links are self-links, and a node without one might win the tie
        keep = np.arange(network.node_count) == network.sources[0]
    largest = network.subnetwork(keep)
    warn(
        f"Kept the largest component, leaving out "
        f"{counted(network.node_count - largest.node_count, 'node')} and "
        f"{counted(network.link_count - largest.link_count, 'link')}."
    )
    return largest
