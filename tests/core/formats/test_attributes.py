import random

import pytest

from flowatlas_core.errors import InputError
from flowatlas_core.formats import AttributeOptions, read_attributes
from tests.core.formats.views import values_of, warned
from tests.format_samples import ATTRIBUTE_TEXTS, TEXTS, mutated, parquet, workbook

NUMBERED, NAMED = TEXTS["link_table"], "oak elm\nelm ash"
LABELLED = '*Vertices 3\n1 "p"\n2 "q"\n3 "r"\n*Edges\n1 2'


@pytest.fixture
def attach(read, saved):
    def attach(network, content, **options):
        network = read(network).network
        return read_attributes(saved(content), network, AttributeOptions(**options))

    return attach


@pytest.mark.parametrize(
    "file",
    [
        "tree,kind,height\noak,x,2.5\nelm,y,\nash,x,1\n",
        "Trees of 2024\n\nID;kind;height\nash;x;1\noak;x;2,5\nelm;y;NA\n;;\n".encode("utf-16"),
        ",id,kind,height\n0,oak,x,2.5\n1,elm,y,\n2,ash,x,1\n2,ash,x,1\n",
        "kind\theight\tnode\nx\t2.5\toak\ny\t\telm\nx\t1\tash\n",
        workbook(
            Sheet=[["node", "kind", "height"], ["oak", "x", 2.5], ["elm", "y"], ["ash", "x", 1]]
        ),
        parquet({"node": ["oak", "elm", "ash"], "kind": list("xyx"), "height": [2.5, None, 1]}),
    ],
    ids=range(6),
)
def test_a_table_is_aligned_to_the_nodes(attach, file):
    reading = attach(NAMED, file)
    assert values_of(reading) == {"kind": ["x", "y", "x"], "height": [1, None, 2.5]}
    assert reading.matched == 3


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ("1 -2", [1, -2]),
        ("007 7", ["007", "7"]),
        ("TRUE false", [True, False]),
        ("1 x", ["1", "x"]),
        ("NA EU", ["NA", "EU"]),
        (f"1 {'9' * 20}", ["1", "9" * 20]),
    ],
)
def test_values_get_the_type_that_loses_nothing(attach, cells, values):
    found = values_of(attach("a b", "node,v\na,{}\nb,{}".format(*cells.split())))["v"]
    assert [(value, type(value)) for value in found] == [(value, type(value)) for value in values]


def test_the_network_tells_a_header_from_a_row(attach):
    assert values_of(attach(NAMED, "species,kind\noak,x\nelm,y")) == {"kind": [None, "y", "x"]}
    assert values_of(attach(NAMED, "oak,name\nelm,y", name="k")) == {"k": [None, "y", "name"]}
    assert values_of(attach(NAMED, "oak,tall\nelm,3", name="k")) == {"k": [None, "3", "tall"]}
    assert values_of(attach(NAMED, "fir,x\nelm,x", name="k")) == {"k": [None, "x", None]}
    assert values_of(attach(NAMED, "oak 1 2")) == {
        "column_2": [None, None, 1],
        "column_3": [None, None, 2],
    }


def test_rows_and_nodes_without_a_match_are_warned_of(attach):
    reading = attach(NAMED, "node,v\noak,1\nfir,2")
    assert reading.matched == 1
    assert warned(reading, "'fir'")
    assert warned(reading, "'ash', 'elm'")


def test_a_row_without_an_exact_id_may_match_one_that_looks_alike(attach):
    reading = attach("é 1\n1 ann", "node,v\ne\u0301,3\n1.0,1\nAnn,9\nann,2")
    assert values_of(reading) == {"v": [1, 2, 3]}
    assert warned(reading, "look alike")


def test_labels_stand_in_for_ids(attach):
    reading = attach(LABELLED, "name,v\nr,3\np,1")
    assert values_of(reading) == {"v": [1, None, 3]}
    assert warned(reading, "labels")


@pytest.mark.parametrize(
    ("network", "file", "values"),
    [
        (NUMBERED, ATTRIBUTE_TEXTS["clu"], [1, 1, 2, 2]),
        (NUMBERED, "4 2 0.5\n1 0 0.5\n", [0, None, None, 2]),
        (NUMBERED, "*Vertices 4\n5\n5\n6\n7\n", [5, 5, 6, 7]),
        (NUMBERED, ATTRIBUTE_TEXTS["tree"], ["1:1", "1:2", "2", "2"]),
        (
            NUMBERED,
            ATTRIBUTE_TEXTS["tree"] + "*Links directed\n*Links root 0 0 1 2\n1 2 0.1",
            ["1:1", "1:2", "2", "2"],
        ),
        (NUMBERED, '1:1 0.5 "4" 1\n2:1 0.5 "1" 2\n', ["2", None, None, "1"]),
        (LABELLED, '1:1 0.5 "r" 3\n2:1 0.5 "p" 1\n', ["2", None, "1"]),
        (NAMED, "# node_id module flow\n3 1 0.5\n1 2 0.5\n", [2, None, 1]),
        (NAMED, '1:1 0.5 "oak" 3\n2:1 0.5 "ash" 1\n', ["2", None, "1"]),
        (NAMED, '1:1 0.5 "oak" 1\n2:1 0.5 "ash" 2\n', ["2", None, "1"]),
        ('"a\tb",c', '1:1 0.5 "a b" 1\n2:1 0.5 "c" 2\n', ["1", "2"]),
        ('"a""b",c', '1:1 0.5 "a"b" 1\n2:1 0.5 "c" 2\n', ["1", "2"]),
        ('"a""b",c', '1:1 0.5 "a\'b" 1\n2:1 0.5 "c" 2\n', ["1", "2"]),
    ],
)
def test_partition_files_give_one_attribute(attach, network, file, values):
    assert values_of(attach(network, file, name="m")) == {"m": values}


@pytest.mark.parametrize(
    ("file", "options", "words"),
    [
        (ATTRIBUTE_TEXTS["tree"], {}, "'name'"),
        (ATTRIBUTE_TEXTS["table"], {"name": "x"}, "several"),
        ("node,v\n1,a\n1,b\n", {}, "Line 3: node '1' already has other values on line 2"),
        ("node,v\nx,a\n", {}, "No row names a node"),
        ("node,v,v\n1,a,b\n", {}, "Two columns"),
        ("node\n1\n", {}, "columns of values"),
        ("# state_id module flow node_id\n1 1 0.5 1\n", {"name": "m"}, "state or multilayer"),
    ],
)
def test_a_faulty_file_is_refused(attach, file, options, words):
    with pytest.raises(InputError, match=words):
        attach(NUMBERED, file, **options)


def test_a_tree_of_other_nodes_is_not_joined_by_position(attach):
    with pytest.raises(InputError, match="No row names a node"):
        attach(NAMED, ATTRIBUTE_TEXTS["tree"], name="m")


@pytest.mark.parametrize("name", ATTRIBUTE_TEXTS)
def test_a_mutated_file_gives_attributes_or_an_input_error(read, saved, name):
    network, generator = read(NUMBERED).network, random.Random(name)
    options = AttributeOptions(name=None if name == "table" else "m")
    for _ in range(120):
        file = saved(mutated(ATTRIBUTE_TEXTS[name].encode(), generator))
        try:
            reading = read_attributes(file, network, options)
        except InputError:
            continue
        assert {len(values) for values in reading.attributes.values()} == {4}
