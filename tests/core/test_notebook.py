import re
from pathlib import Path

import pytest

import flowatlas_core
from flowatlas_core import InputError, find_modules, node_centrality, node_similarity, read_network
from tests.networks import TOY, modules_of


@pytest.fixture
def toy(tmp_path):
    (tmp_path / "my.csv").write_text(TOY)
    return read_network(tmp_path / "my.csv")


def test_modules_centrality_and_similarity(toy):
    modules = find_modules(toy)
    assert modules.codelength == pytest.approx(2.474197, abs=1e-6)
    assert modules.modules["nodes"].to_pylist() == [4, 4]
    top = node_centrality(modules, ["map_equation", "degree"]).to_pylist()[0]
    assert (top["node"], top["degree"]) == ("4", 4)
    assert top["map_equation"] == pytest.approx(0.228227, abs=1e-6)
    # Node 4 has 4 of the 12 uses of its module's codebook: 11 link ends and one exit.
    assert node_similarity(modules, [(1, "4")])["similarity"].to_pylist() == pytest.approx([1 / 3])


def test_given_modules_are_scored(toy):
    modules = find_modules(toy, given=modules_of("12,34 5678"), flow="recorded")
    assert modules.codelength == pytest.approx(3.338984, abs=1e-6)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"flow": "recoded"}, "'recorded'"),
        ({"trials": 0}, "trials"),
        ({"seed": -1}, "seed"),
        ({"given": {9: 1}}, "'9'"),
    ],
)
def test_bad_options_are_named(toy, options, words):
    with pytest.raises(InputError, match=words):
        find_modules(toy, **options)


@pytest.mark.parametrize(
    ("options", "words"),
    [({"direted": True}, "'directed'"), ({"format": "gm"}, "'gml'"), ({"delimiter": ","}, "comma")],
)
def test_bad_options_of_reading_are_named(toy, tmp_path, options, words):
    with pytest.raises(InputError, match=words):
        read_network(tmp_path / "my.csv", **options)


def test_a_column_may_be_given_by_its_number(tmp_path):
    (tmp_path / "back.txt").write_text("a b\n")
    network = read_network(tmp_path / "back.txt", source=2, target=1, directed=True)
    assert network.ids.take(network.sources).to_pylist() == ["b"]


@pytest.mark.parametrize("measures", [[], "degree"])
def test_measures_must_be_a_list(toy, measures):
    with pytest.raises(InputError, match="list"):
        node_centrality(find_modules(toy), measures)


def test_what_the_reader_guessed_is_a_warning(tmp_path):
    (tmp_path / "twice.txt").write_text("a b\na b\n")
    with pytest.warns(UserWarning, match="(?i)repeat|merged"):
        assert read_network(tmp_path / "twice.txt").link_count == 1


def test_the_documented_example_runs(toy, tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/notebooks.md").read_text()
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], names)
    assert names["ranking"].num_rows == 8
    assert all(f"`{name}" in page for name in flowatlas_core.__all__)
