"""The kind `similarity`, and the look-up on a partition job."""

from math import log2

import pytest

from tests.core.similarity.examples import FIGURE_2, as_tuples
from tests.networks import modules_of, planted_network
from tests.service.client import checked, problem, url_of

TWO_PARTS = "1 2\n2 3\n1 3\n4 5\n5 6\n4 6\n"
PLANTED = "".join(f"{u} {v}\n" for u, v in as_tuples(planted_network(1, [15, 60], [0.5, 0.03])))


def given(text, **more):
    return {"method": "given", "modules": modules_of(text), **more}


def look_up(service, job, **query):
    return service.get(f"{url_of(job)}/similarity", params=query)


def ends(rows):
    return [(row["source"], row["target"]) for row in rows]


@pytest.fixture(scope="module")
def network(service):
    return service.upload(FIGURE_2)


@pytest.fixture(scope="module")
def partition(service, network):
    return service.run("partition", network, given("12345 6789"))


def test_a_look_up_explains_the_papers_example(service, partition):
    assert checked(look_up(service, partition, source=5, target=7)) == {
        "source": "5",
        "target": "7",
        "similarity": pytest.approx(1 / 120),
        "bits": pytest.approx(6.906891),
        "steps": [
            {
                "use": use,
                "path": path,
                "probability": pytest.approx(share),
                "bits": pytest.approx(-log2(share)),
            }
            for use, path, share in [
                ("exit", "1", 1 / 12),
                ("enter", "2", 1 / 2),
                ("visit", "2", 0.2),
            ]
        ],
    }


def test_a_look_up_names_nested_modules(service, network):
    job = service.run("partition", network, given("123,45 6789"))
    steps = checked(look_up(service, job, source=7, target=5))["steps"]
    assert [(step["use"], step["path"]) for step in steps] == [
        ("exit", "2"),
        ("enter", "1"),
        ("enter", "1:2"),
        ("visit", "1:2"),
    ]


def test_a_top_look_up_lists_every_other_node_at_most(service, partition):
    listed = checked(look_up(service, partition, source=5, top=10**30))
    assert [item["target"] for item in listed] == list("31426879")
    assert listed[-2] == checked(look_up(service, partition, source=5, target=7))
    assert checked(look_up(service, partition, source=5, top=2)) == listed[:2]


@pytest.mark.parametrize(
    ("query", "status", "words"),
    [
        ({"source": "x", "target": 1}, 404, "no node 'x'"),
        ({"source": 1, "target": "07"}, 404, "no node '07'"),
        ({"source": 1}, 422, "either 'target'"),
        ({"source": 1, "target": 2, "top": 3}, 422, "not both"),
        ({"source": 1, "top": 0}, 422, "'top'"),
        ({"target": 1}, 422, "'source'"),
    ],
)
def test_bad_look_ups(service, partition, query, status, words):
    assert words in problem(look_up(service, partition, **query), status)["detail"]


def test_a_look_up_needs_a_partition_job_that_still_exists(service, network):
    other = service.run("similarity", network, {"top": 1})
    assert "'partition' job" in problem(look_up(service, other, source=1, top=1), 404)["detail"]
    job = service.run("partition", network)
    checked(look_up(service, job, source=1, target=2))
    service.delete(url_of(job)).raise_for_status()
    assert "no job" in problem(look_up(service, job, source=1, target=2), 404)["detail"]


def test_given_pairs_keep_their_order(service, network, partition):
    params = {"partition": partition["id"], "pairs": [[5, 7], ["5", "3"], [7, 5], [5, 7]]}
    job = service.run("similarity", network, params)
    rows = service.rows(job, "pairs")
    assert list(rows[0]) == ["source", "target", "similarity", "bits"]
    assert ends(rows) == [("5", "7"), ("5", "3"), ("7", "5"), ("5", "7")]
    assert [row["bits"] for row in rows] == pytest.approx([6.906891, 2, 6.321928, 6.906891])
    assert rows[1]["similarity"] == 0.25
    assert "exclude_links" not in job["params"]


def test_top_lists_hold_missing_links(service, network, partition):
    params = {"partition": partition["id"], "top": 3}
    rows = service.rows(service.run("similarity", network, params), "pairs")
    assert [row["source"] for row in rows] == sorted("123456789" * 3)
    assert ends(rows[12:15]) == [("5", "3"), ("5", "2"), ("5", "8")]
    params |= {"sources": [9, 5, 9], "top": 2, "exclude_links": False}
    rows = service.rows(service.run("similarity", network, params), "pairs")
    assert ends(rows) == [("9", "6"), ("9", "8"), ("5", "3"), ("5", "1")]


def test_only_the_regularized_flow_reaches_another_component(service):
    network = service.upload(TWO_PARTS)
    plain = service.run("partition", network, given("123 456"))
    reply = checked(look_up(service, plain, source=1, target=4))
    assert (reply["similarity"], reply["bits"], reply["steps"][0]["bits"]) == (0, None, None)
    job = service.run("similarity", network, {"partition": plain["id"], "pairs": [[1, 4]]})
    assert service.rows(job, "pairs") == [
        {"source": "1", "target": "4", "similarity": 0, "bits": None}
    ]
    assert "regularized" in job["warnings"][-1]
    regularized = service.run("partition", network, given("123 456", flow="regularized"))
    assert 0 < checked(look_up(service, regularized, source=1, target=4))["bits"] < 10


def test_labels_come_with_the_ids(service):
    network = service.upload('*Vertices 3\n1 "Ann"\n2 "Bo"\n3 "Cy"\n*Edges\n1 2\n2 3\n')
    partition = service.run("partition", network)
    job = service.run("similarity", network, {"partition": partition["id"], "top": 1})
    for row in (
        service.rows(job, "pairs")[0],
        checked(look_up(service, partition, source=1, target=3)),
    ):
        assert (row["source_label"], row["target_label"]) == ("Ann", "Cy")
    assert "label of '2'" in problem(look_up(service, partition, source="Bo", top=1), 404)["detail"]


def test_lists_of_a_bipartite_network(service):
    network = service.upload("p x\np y\nq x\nq y\nq z\nr z\n", bipartite=True)
    assert "across_sides" in service.run("similarity", network, {"top": 5})["warnings"][-1]
    job = service.run("similarity", network, {"top": 5, "sources": ["r"], "across_sides": True})
    assert ends(service.rows(job, "pairs")) == [("r", "x"), ("r", "y")]


def test_combined_scores_pairs_as_it_lists_them(service):
    network = service.upload(PLANTED)
    partition = service.run("partition", network, {"trials": 2})
    params = {"partition": partition["id"], "method": "combined"}
    job = service.run("similarity", network, params | {"top": 1})
    rows = service.rows(job, "pairs")
    assert sum(int(source) // 15 == int(target) // 15 for source, target in ends(rows)) >= 57
    assert all(row["similarity"] == pytest.approx(2 ** -row["bits"]) for row in rows)
    assert job["summary"]["weights"]["mapsim"] > 0
    again = service.run("similarity", network, params | {"pairs": ends(rows)})
    assert service.rows(again, "pairs") == rows


@pytest.mark.parametrize(
    ("params", "field", "words"),
    [
        ({}, "top", "either 'pairs'"),
        ({"pairs": [[1, "nobody"]]}, "pairs", "no node 'nobody'"),
        ({"pairs": [[1, 2, 3]]}, "pairs.0", "at most 2"),
        ({"top": 1, "sources": [1, 99]}, "sources", "no node '99'"),
        ({"pairs": [[1, 2]], "top": 1}, "top", "does not apply"),
        ({"pairs": [[1, 2]], "exclude_links": True}, "exclude_links", "does not apply"),
        ({"top": 1, "across_sides": True}, "across_sides", "bipartite"),
        ({"top": 1, "method": "combined"}, "method", "too small"),
    ],
)
def test_refusals(service, params, field, words):
    refusal = service.refused("similarity", service.upload(TWO_PARTS), params)
    assert refusal["field"].endswith(field)
    assert words in refusal["detail"]
