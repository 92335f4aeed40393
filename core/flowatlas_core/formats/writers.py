"""A network as GraphML or Pajek, in pieces that can be streamed."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.formats.infomap_ids import infomap_ids, vertex_numbers
from flowatlas_core.formats.lines import lines, pieces, side_by_side
from flowatlas_core.formats.strings import (
    as_mask,
    contiguous,
    first_repeat,
    labels_or_ids,
    matching,
    one_line,
)
from flowatlas_core.network import Network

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
    for rows in pieces(network.node_count):
        data = [
            _data(key, values[rows]) for key, values in zip(keys, columns.values(), strict=True)
        ]
        yield lines('<node id="', ids[rows], '">', *data, "</node>", separator="")
    for rows in pieces(network.link_count):
        sources, targets = ids.take(network.sources[rows]), ids.take(network.targets[rows])
        data = [_data("weight", pa.array(network.weights[rows]))] if network.weighted else []
        yield lines(
            '<edge source="', sources, '" target="', targets, '">', *data, "</edge>", separator=""
        )
    yield b"</graph>\n</graphml>\n"


def write_pajek(network: Network, *, renumber: bool = False) -> Iterator[bytes]:
    """Write the network with the vertex numbers that its partitions' files have.

    Those are the nodes' own ids where Infomap can hold them. Pajek itself takes 1 to n alone, which
    `renumber` gives. A vertex's name is its id, or its label where the ids are mere numbers and the
    labels tell the nodes apart.
    """
    numbers = vertex_numbers(network) if renumber else infomap_ids(network)
    order, count = np.argsort(numbers), network.node_count
    names = side_by_side('"', one_line(_pajek_names(network)), '"', separator="")
    heading, sides = f"*Vertices {count}", None
    if network.bipartite and np.array_equal(numbers, vertex_numbers(network)):
        heading += f" {matching(network.attributes['side'], 'a').sum()}"
    elif network.bipartite:
        sides = network.attributes["side"]
    yield f"{heading}\n".encode()
    for rows in pieces(count):
        nodes = order[rows]
        side = [] if sides is None else ["side", sides.take(nodes)]
        yield lines(numbers[nodes], names.take(nodes), *side)
    yield b"*Arcs\n" if network.directed else b"*Edges\n"
    for rows in pieces(network.link_count):
        weights = [network.weights[rows]] * network.weighted
        yield lines(numbers[network.sources[rows]], numbers[network.targets[rows]], *weights)


def _pajek_names(network: Network) -> pa.StringArray:
    if "label" not in network.attributes or not matching(network.ids, "n?[0-9]+").all():
        return network.ids
    labels = labels_or_ids(network.ids, network.attributes["label"])
    return labels if first_repeat(labels) is None else network.ids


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
