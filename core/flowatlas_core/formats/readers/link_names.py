"""What the columns and attributes of links are usually called, as `plain_name` gives them."""

import numpy as np
import pyarrow.compute as pc

from flowatlas_core.arrays import Mask
from flowatlas_core.formats.strings import Strings, matching


def _variants(*words: str) -> tuple[str, ...]:
    forms = ("{}", "{}id", "{}node", "{}nodeid", "node{}", "id{}", "{}name", "{}vertex")
    return tuple(form.format(word) for form in forms for word in words)


# The names of a link's two ends, the surest first. `source` may also say where a row came from,
# so a name counts only together with its partner.
END_NAMES = tuple(
    pair
    for source, target in [
        ("source", "target"),
        ("from", "to"),
        ("src", "dst"),
        ("src", "dest"),
        ("src", "tgt"),
        ("src", "trg"),
        ("src", "target"),
        ("source", "destination"),
        ("source", "dest"),
        ("origin", "destination"),
        ("origin", "dest"),
        ("sender", "receiver"),
        ("sender", "recipient"),
        ("citing", "cited"),
        ("follower", "followee"),
        ("ego", "alter"),
        ("parent", "child"),
        ("start", "end"),
        ("subject", "object"),
        ("quelle", "ziel"),
        ("von", "nach"),
        ("source", "cible"),
        ("origen", "destino"),
    ]
    for pair in zip(_variants(source), _variants(target), strict=True)
)
WEIGHT_NAMES = (
    *("weight", "weights", "edgeweight", "linkweight", "value", "w", "count", "strength"),
    *("frequency", "freq", "flow", "score", "combinedscore", "gewicht", "poids", "peso"),
)
DIRECTION_NAMES = ("type", "directed", "direction")


def declared_directions(values: Strings, name: str, default: bool | None) -> Mask | bool | None:
    """Read a column like Gephi's `Type`, or return the default if it says something else."""
    values = pc.utf8_lower(pc.utf8_trim_whitespace(values))
    flags = name == "directed"
    directed = matching(values, "true|1|yes" if flags else "directed")
    undirected = matching(values, "false|0|no" if flags else "undirected|mutual")
    stated = np.count_nonzero(directed | undirected)
    if not stated or stated < len(values) - values.null_count:
        return default
    return ~undirected if default or (default is None and not undirected.any()) else directed
