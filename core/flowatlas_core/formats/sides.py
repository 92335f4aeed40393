"""The two sides of a bipartite network."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Mask, as_indices
from flowatlas_core.errors import InputError, quoted
from flowatlas_core.formats.draft import Draft
from flowatlas_core.formats.strings import first_marked, matching, numbered

# The attributes in which this project, networkx and igraph keep the sides.
_SIDE_ATTRIBUTES = {"side": ("a", "b"), "bipartite": ("0", "1"), "type": ("false", "true")}


def settle_sides(draft: Draft, asked: bool | None, warn: Callable[[str], None]) -> Draft:
    """Return a draft with distinct ids, and with `second_side` just if it is bipartite."""
    if asked is False:
        return draft if draft.second_side is None else _one_mode(draft)
    second_side = draft.second_side
    if second_side is None:
        second_side = _sides_from_attribute(draft, asked)
    if second_side is None:
        if not (asked or draft.bipartite):
            return draft
        draft, second_side = _sides_from_ends(draft)

    within = first_marked(second_side[draft.sources] == second_side[draft.targets])
    if within is not None:
        ends = draft.ids[draft.sources[within]], draft.ids[draft.targets[within]]
        raise InputError(
            f"The link from {quoted(ends[0])} to {quoted(ends[1])} does not join the two sides. "
            "Remove it, or pass bipartite=false.",
            field="bipartite",
        )
    ids, attributes = draft.ids, dict(draft.attributes)
    side = pc.if_else(second_side, "b", "a")
    if "side" in attributes and not attributes["side"].equals(side):
        attributes["attribute_side"] = attributes["side"]
        warn("The file's attribute 'side' is kept as 'attribute_side'.")
    attributes["side"] = side
    if len(ids.unique()) < len(ids):
        attributes.setdefault("label", ids)
        ids = pc.binary_join_element_wise(side, ids, ":")
        warn("Some ids occur on both sides, so all ids have the prefix 'a:' or 'b:'.")
    return replace(draft, ids=ids, attributes=attributes, second_side=second_side)


def _one_mode(draft: Draft) -> Draft:
    ids, numbers = numbered(draft.ids)
    sources, targets = numbers[draft.sources], numbers[draft.targets]
    return replace(draft, ids=ids, sources=sources, targets=targets, second_side=None)


def _sides_from_attribute(draft: Draft, asked: bool | None) -> Mask | None:
    for name, (first, second) in _SIDE_ATTRIBUTES.items():
        if name in draft.attributes and (asked or name != "type"):
            values = draft.attributes[name].cast(pa.string())
            second_side = matching(values, second)
            crossing = second_side[draft.sources] != second_side[draft.targets]
            if (second_side | matching(values, first)).all() and (asked or crossing.all()):
                return second_side
    return None


def _sides_from_ends(draft: Draft) -> tuple[Draft, Mask]:
    """Put sources on side a and targets on side b, making two nodes of an id that is both."""
    count = len(draft.ids)
    is_source = np.bincount(draft.sources, minlength=count) > 0
    is_target = np.bincount(draft.targets, minlength=count) > 0
    both = np.flatnonzero(is_source & is_target)
    if not both.size:
        return draft, is_target
    if not draft.sides_by_column:
        raise InputError(
            f"The file does not say which side node {quoted(draft.ids[both[0]])} is on. Give the "
            "nodes an attribute 'side' with the values a and b, or leave out 'bipartite'.",
            field="bipartite",
        )
    as_target = as_indices(np.arange(count))
    as_target[both] = count + np.arange(both.size)
    ids = pa.concat_arrays([draft.ids, draft.ids.take(both)])
    second_side = np.concatenate([is_target & ~is_source, np.ones(both.size, bool)])
    return replace(draft, ids=ids, targets=as_target[draft.targets]), second_side
