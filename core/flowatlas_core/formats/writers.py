"""A network as GraphML or Pajek, in pieces that can be streamed."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Indices, as_indices
from flowatlas_core.formats.strings import (
    as_mask,
    contiguous,
    counting_ids,
    first_repeat,
    matching,
    one_line,
    text_of,
)
from flowatlas_core.network import Network

_ROWS_PER_PIECE = 2**14
_XML_ESCAPES = {
    "&": "&amp;",
    "<": "&lt;",
    ">": "&gt;",
    '"': "&quot;",
    "\t": "&#9;",
    "\n": "&#10;",
    "\r": "&#13;",
}
_NOT_IN_XML = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]"


def beside(attributes: Mapping[str, pa.Array], taken: Collection[str]) -> dict[str, pa.Array]:
    """Return the attributes, with `attribute_NAME` for each name that a result has taken."""
    renamed: dict[str, pa.Array] = {}
    for own, values in attributes.items():
        name = own
        while name in taken or name in renamed or (name != own and name in attributes):
            name = f"attribute_{name}"
        renamed[name] = values
    return renamed


def write_graphml(
    network: Network, extra_columns: Mapping[str, pa.Array | pa.ChunkedArray] | None = None
) -> Iterator[bytes]:
    """Write the network with its attributes, and with more columns in the order of its nodes."""
    extra = dict(extra_columns or {})
    columns = beside(network.attributes, extra) | extra
    # Gephi knows labels and weights by the ids of their keys.
    keys = [name if name == "label" else f"d{index}" for index, name in enumerate(columns)]
    names = _escaped(pa.array(list(columns), pa.string())).to_pylist()
    head = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        *(
            f'<key id="{key}" for="node" attr.name="{name}" '
            f'attr.type="{_graphml_type(values.type)}"/>'
            for key, name, values in zip(keys, names, columns.values(), strict=True)
        ),
        *['<key id="weight" for="edge" attr.name="weight" attr.type="double"/>'] * network.weighted,
        f'<graph edgedefault="{"directed" if network.directed else "undirected"}">\n',
    ]
    yield "\n".join(head).encode()
    ids = _escaped(network.ids)
    for rows in _pieces(network.node_count):
        data = [
            _data(key, values[rows]) for key, values in zip(keys, columns.values(), strict=True)
        ]
        yield _lines('<node id="', ids[rows], '">', *data, "</node>\n")
    for rows in _pieces(network.link_count):
        sources, targets = ids.take(network.sources[rows]), ids.take(network.targets[rows])
        data = [_data("weight", pa.array(network.weights[rows]))] if network.weighted else []
        yield _lines('<edge source="', sources, '" target="', targets, '">', *data, "</edge>\n")
    yield b"</graph>\n</graphml>\n"


def write_pajek(network: Network) -> Iterator[bytes]:
    """Write the network with its vertices numbered from 1, as Pajek needs them.

    A vertex's name is its id. Where the ids are mere numbers and the labels tell the nodes apart,
    it is the label.
    """
    order, count = pajek_order(network), network.node_count
    numbers = counting_ids(count)
    first_side = f" {matching(network.attributes['side'], 'a').sum()}" if network.bipartite else ""
    yield f"*Vertices {count}{first_side}\n".encode()
    names = one_line(_pajek_names(network)).take(order)
    for rows in _pieces(count):
        yield _lines(numbers[rows], ' "', names[rows], '"\n')
    yield b"*Arcs\n" if network.directed else b"*Edges\n"
    numbers = numbers.take(np.argsort(order))
    for rows in _pieces(network.link_count):
        sources, targets = numbers.take(network.sources[rows]), numbers.take(network.targets[rows])
        weights = [" ", pa.array(network.weights[rows]).cast(pa.string())] * network.weighted
        yield _lines(sources, " ", targets, *weights, "\n")


def pajek_order(network: Network) -> Indices:
    """Return the nodes in the order of Pajek's vertices, where the first side comes first."""
    if not network.bipartite:
        return as_indices(np.arange(network.node_count))
    return as_indices(np.argsort(matching(network.attributes["side"], "b"), kind="stable"))


def _pajek_names(network: Network) -> pa.StringArray:
    if "label" not in network.attributes or not matching(network.ids, "n?[0-9]+").all():
        return network.ids
    labels = pc.coalesce(network.attributes["label"].cast(pa.string()), network.ids)
    numbered_alike = network.ids.equals(counting_ids(network.node_count))
    return labels if numbered_alike or first_repeat(labels) is None else network.ids


def _pieces(count: int) -> Iterator[slice]:
    return (slice(start, start + _ROWS_PER_PIECE) for start in range(0, count, _ROWS_PER_PIECE))


def _lines(*parts: str | pa.StringArray) -> bytes:
    return text_of(pc.binary_join_element_wise(*parts, ""))


def _escaped(text: pa.StringArray) -> pa.StringArray:
    for character, escape in _XML_ESCAPES.items():
        text = pc.replace_substring(text, character, escape)
    return pc.replace_substring_regex(text, _NOT_IN_XML, "\ufffd")


def _graphml_type(kind: pa.DataType) -> str:
    if pa.types.is_boolean(kind):
        return "boolean"
    if pa.types.is_integer(kind):
        return "long"
    return "double" if pa.types.is_floating(kind) else "string"


def _data(key: str, values: pa.Array | pa.ChunkedArray) -> pa.StringArray:
    """Return an element for each value, or nothing where it is missing or not finite."""
    values = contiguous(values)
    text = values.cast(pa.string())
    if pa.types.is_floating(values.type):
        text = pc.if_else(as_mask(pc.is_finite(values)), text, None)
    elif _graphml_type(values.type) == "string":
        text = _escaped(text)
    return pc.binary_join_element_wise(f'<data key="{key}">', text, "</data>", "").fill_null("")
