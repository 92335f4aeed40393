"""The options that apply to every format, and the canonical form."""

import random
import re

import numpy as np
import pyarrow as pa
import pytest
from scipy.sparse.csgraph import connected_components

from flowatlas_core.formats.natural_order import natural_order
from flowatlas_core.formats.strings import numbered
from flowatlas_core.network import Network
from tests.core.formats.views import links_of, pairs_of, values_of, warned
from tests.format_samples import TEXTS


@pytest.mark.parametrize(
    ("text", "options", "links", "merged"),
    [
        ("a b\nb a\na b", {}, {("a", "b"): 1}, 2),
        ("a b\nb a\na b", {"weighted": True}, {("a", "b"): 3}, 2),
        ("a b\nb a\na b", {"directed": True}, {("a", "b"): 1, ("b", "a"): 1}, 1),
        ("a b 1\nb a 1", {}, {("a", "b"): 2}, 1),
        ("a b 2\nb a -3", {"weighted": False}, {("a", "b"): 1}, 1),
        ("*Arcs\n1 2 2\n2 1 3", {"directed": False}, {("1", "2"): 5}, 1),
        ("*Edges\n2 1 2", {"directed": True}, {("2", "1"): 2}, 0),
        ("*Edges\n1 2 1\n2 1 1\n2 3 1", {}, {("1", "2"): 2, ("2", "3"): 1}, 1),
        (",a,b\na,0,2\nb,2,0", {"directed": True}, {("a", "b"): 2, ("b", "a"): 2}, 0),
    ],
)
def test_repeats_direction_and_weights(read, text, options, links, merged):
    reading = read(text, **options)
    assert (links_of(reading), reading.merged_links) == (links, merged)
    assert warned(reading, "Merged") == bool(merged)


def test_pairs_listed_both_ways_are_warned_of(read):
    assert warned(read("a b\nb a"), "directed=true")
    assert not warned(read("a b\na b"), "directed=true")


@pytest.mark.parametrize("ids", [("Ann", "ann"), ("é", "e\u0301"), ("a b", "a\xa0b"), ("1", "1.0")])
def test_ids_that_look_alike_are_two_nodes_and_a_warning(read, ids):
    reading = read("x,{}\nx,{}".format(*ids))
    assert reading.network.node_count == 3
    assert warned(reading, "look alike")


def test_the_largest_component_keeps_its_attributes(read):
    reading = read(
        "*Vertices 5\n1 a\n2 b\n3 c\n4 d\n5 e\n*Arcs\n1 2\n3 4\n5 4", largest_component=True
    )
    assert (pairs_of(reading), values_of(reading)) == ("3-4 5-4", {"label": ["c", "d", "e"]})
    assert warned(reading, "2 nodes and 1 link")


def test_sides_come_from_columns_attributes_or_the_file(read, refusal):
    assert values_of(read("z x\ny x", bipartite=True)) == {"side": ["b", "a", "a"]}
    gml = "graph [ node [ id 1 bipartite 1 ] node [ id 2 bipartite 0 ] edge [ source 1 target 2 ] ]"
    assert values_of(read(gml))["side"] == ["b", "a"]
    assert not read(gml, bipartite=False).network.bipartite
    assert refusal(TEXTS["gml"], bipartite=True).field == "bipartite"
    assert "does not join the two sides" in str(refusal("*Vertices 3 2\n*Edges\n1 2"))


@pytest.mark.parametrize("text", ["a b 0", "*Vertices 3", "graph [ node [ id 1 ] ]"])
def test_a_network_needs_a_link(refusal, text):
    assert "no links" in str(refusal(text))


def test_weights_whose_sum_overflows_are_refused(refusal):
    assert "too large" in str(refusal("a b 1e308\na b 1e308"))


@pytest.mark.parametrize("seed", range(5))
def test_the_order_of_lines_and_ends_changes_no_bit(read, seed):
    generator = random.Random(seed)
    ids = ["7", "007", "n2", "n10", "N2", "é", "10"]
    rows = [(*generator.choices(ids, k=2), 10 ** generator.uniform(-9, 9)) for _ in range(300)]
    shuffled = [
        (*generator.sample(row[:2], 2), row[2]) for row in generator.sample(rows, len(rows))
    ]
    first, second = (read("\n".join(f"{a} {b} {w!r}" for a, b, w in r)) for r in (rows, shuffled))
    assert list(links_of(first).items()) == list(links_of(second).items())
    for pair, weight in links_of(first).items():
        assert weight == pytest.approx(sum(row[2] for row in rows if set(row[:2]) == set(pair)))


@pytest.mark.parametrize(
    "pieces",
    [
        ["0", "1", "9", "a", "Z", "-", " ", "é", "9" * 254, "1" + "0" * 254],
        ["1", "9", "25"],
        ["0", "1", "9"],
        ["1", "9999"],
    ],
)
def test_natural_order_agrees_with_a_plain_sort(pieces):
    generator = random.Random(1)
    ids = list(
        {"".join(generator.choices(pieces, k=generator.randint(1, 5))): 0 for _ in range(999)}
    )

    def key(text):
        parts = re.findall(r"[0-9]+|[^0-9]", text)
        return [("0", int(part)) if part.isdigit() else (part, 0) for part in parts], text

    assert [ids[index] for index in natural_order(pa.array(ids))] == sorted(ids, key=key)


def test_strings_are_numbered_as_arrow_numbers_them():
    values = pa.array(np.random.default_rng(1).integers(0, 400_000, 500_000)).cast(pa.string())
    distinct, numbers = numbered(pa.chunked_array([["", "é"], values[:9], values[9:]]))
    expected = pa.concat_arrays([pa.array(["", "é"]), values]).dictionary_encode()
    assert distinct.equals(expected.dictionary)
    assert np.array_equal(numbers, expected.indices)


@pytest.mark.parametrize("links", [0, 30, 60, 200])
def test_components_agree_with_scipy(links):
    network = Network.from_links(100, *np.random.default_rng(links).integers(100, size=(2, links)))
    assert np.array_equal(network.components, connected_components(network.adjacency)[1])
