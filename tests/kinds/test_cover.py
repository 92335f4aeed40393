from itertools import combinations

import pytest

METHODS = ["demon", "clique_percolation", "bigclam"]
GROUPS = ["abcdefg", "ghijkl"]


def cliques(groups):
    return "".join(f"{a} {b}\n" for group in groups for a, b in combinations(group, 2))


@pytest.fixture(scope="module")
def network(service):
    return service.upload(cliques(GROUPS) + "z z\n")


@pytest.mark.parametrize("method", METHODS)
def test_two_cliques_share_a_node(service, network, method):
    job = service.run("cover", network, {"method": method})
    assert job["summary"] == {"communities": 2, "overlapping_nodes": 1, "uncovered_nodes": 1}
    assert job["warnings"] == []
    assert service.rows(job, "memberships") == [
        {"node": node, "community": number}
        for number, group in enumerate(GROUPS, 1)
        for node in group
    ]


def test_a_job_holds_its_own_methods_defaults_alone(service, network):
    job = service.run("cover", network, {"method": "clique_percolation"})
    assert job["params"] == {"method": "clique_percolation", "k": 3}


def test_warnings_say_what_is_ignored_and_what_to_try(service, network):
    path = service.upload("a b 2\nb c 1\n", directed=True)
    job = service.run("cover", path)
    assert service.rows(job, "memberships") == []
    assert job["summary"]["uncovered_nodes"] == 3
    for warning, word in zip(job["warnings"], ["direction", "weights", "'min_size'"], strict=True):
        assert word in warning
    assert "a lower 'epsilon'" in service.run("cover", network, {"epsilon": 1})["warnings"][0]


@pytest.mark.parametrize(
    ("params", "field", "words"),
    [
        ({"k": 4}, "k", "method 'demon'"),
        ({"epsilon": 1.5}, "epsilon", "1.5"),
        ({"min_size": 1}, "min_size", "2"),
        ({"method": "clique_percolation", "k": 1}, "k", "2"),
        ({"method": "bigclam", "communities": 14}, "communities", "14 communities"),
    ],
)
def test_refusals(service, network, params, field, words):
    problem = service.refused("cover", network, params)
    assert problem["field"] == f"params.{field}"
    assert words in problem["detail"]


def test_too_many_cliques_are_refused_at_submission(service):
    complete = service.upload(cliques([range(60)]))
    problem = service.refused("cover", complete, {"method": "clique_percolation", "k": 12})
    assert problem["field"] == "params.k"
    assert "FLOWATLAS_MAX_CLIQUES" in problem["detail"]
