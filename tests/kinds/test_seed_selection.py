import networkx as nx
import pytest

KARATE = "".join(f"{a} {b}\n" for a, b in nx.karate_club_graph().edges)


@pytest.fixture(scope="module")
def karate(service):
    return service.upload(KARATE)


def seeds(service, job):
    return [int(row["node"]) for row in service.rows(job, "seeds")]


def test_rcd_map_gives_the_papers_seeds(service, karate):
    params = {"count": 6, "base": "closeness", "resamples": 1, "toggles": 0}
    job = service.run("seed_selection", karate, params)
    assert seeds(service, job) == [0, 33, 2, 31, 8, 13]
    assert service.rows(job, "seeds")[2] == {
        "rank": 3,
        "node": "2",
        "score": pytest.approx(0.524718, abs=1e-6),
    }
    assert service.rows(job, "nodes")[2]["base_score"] == pytest.approx(33 / 59)
    assert job["summary"]["alpha"] == pytest.approx(1 / 2.4082, abs=1e-5)
    assert job["summary"]["beta"] == pytest.approx(1 / 6.7257, abs=1e-5)


def test_the_final_size_is_that_of_a_spreading_job(service, karate):
    job = service.run("seed_selection", karate)
    params = {"seeds": seeds(service, job), "beta": job["summary"]["beta"], "gamma": 0.8}
    spreading = service.run("spreading", karate, params)
    assert len(params["seeds"]) == job["summary"]["count"] == 10
    for name in ("final_size", "standard_error"):
        assert job["summary"][name] == spreading["summary"][name]
    assert service.rows(job, "curve") == service.rows(spreading, "curve")


def test_top_and_voterank(service, karate):
    top = service.run("seed_selection", karate, {"method": "top", "count": 6})
    assert seeds(service, top) == [33, 0, 32, 2, 1, 3]
    assert set(top["params"]) == {"method", "count", "base", "beta", "gamma", "runs"}
    voted = service.run("seed_selection", karate, {"method": "voterank", "count": 6})
    assert seeds(service, voted) == nx.voterank(nx.karate_club_graph(), 6)


def test_imm_beats_a_crowded_top_and_foresees_its_spread(service, karate):
    params = {"count": 5, "runs": 5000}
    top = service.run("seed_selection", karate, params | {"method": "top", "base": "k_shell"})
    job = service.run("seed_selection", karate, params | {"method": "imm"})
    assert job["summary"]["final_size"] > top["summary"]["final_size"] + 1
    foreseen = sum(row["score"] for row in service.rows(job, "seeds"))
    assert foreseen == pytest.approx(job["summary"]["final_size"], rel=0.04)


def test_given_modules_serve_the_penalty_and_a_module_aware_base(service):
    network = service.upload("1 2\n1 3\n1 4\n2 4\n3 4\n4 5\n5 6\n5 7\n5 8\n6 7\n")
    modules = {str(node): int(node > 4) for node in range(1, 9)}
    params = {"base": "hub_bridge", "detector": {"method": "given", "modules": modules}}
    job = service.run("seed_selection", network, params | {"toggles": 0, "alpha": 2})
    assert seeds(service, job) == [4, 5, 1, 6, 2, 7, 3, 8]
    assert [row["score"] for row in service.rows(job, "seeds")] == [
        13,
        13,
        11.5,
        7.5,
        7,
        7,
        6.5,
        2.5,
    ]


@pytest.mark.parametrize(
    "params",
    [
        {"base": "map_equation", "detector": {"method": "demon"}},
        {"base": "betweenness", "detector": {"method": "bigclam"}, "path_samples": 2},
        {"base": "closeness", "detector": {"method": "leiden"}},
        {"method": "voterank"},
        {"method": "imm"},
    ],
    ids=str,
)
@pytest.mark.parametrize("links", ["a a\n", "a b 2\nb b 1\nc d 3\n"])
def test_tiny_networks_have_every_node_as_a_seed(service, links, params):
    network = service.upload(links, directed=True)
    job = service.run("seed_selection", network, params)
    assert job["summary"]["final_size"] == len(service.rows(job, "seeds")) == network["nodes"]


@pytest.mark.parametrize(
    ("params", "field", "words"),
    [
        ({"count": 35}, "count", "35 seeds"),
        ({"beta": 1.2}, "beta", "1.2"),
        ({"toggles": 600}, "toggles", "561 pairs"),
        ({"resamples": 10**6}, "resamples", "FLOWATLAS_MAX_SAMPLES"),
        ({"base": "degre"}, "base", "'degree'"),
        ({"path_samples": 5}, "path_samples", "'betweenness'"),
        ({"method": "imm", "base": "degree"}, "base", "method 'imm'"),
        ({"method": "top", "detector": {}}, "detector", "needs no modules"),
        (
            {"method": "top", "base": "hub_bridge", "detector": {"method": "demon"}},
            "detector",
            "cover",
        ),
        ({"detector": {"method": "demons"}}, "detector.method", "Did you mean 'demon'?"),
        ({"detector": {"k": 3}}, "detector.k", "method 'demon'"),
        ({"detector": {"method": "bigclam", "communities": 99}}, "detector.communities", "99"),
        ({"detector": {"method": "given", "modules": {"x": 1}}}, "detector.modules", "'x'"),
    ],
)
def test_refusals(service, karate, params, field, words):
    problem = service.refused("seed_selection", karate, params)
    assert problem["field"] == f"params.{field}"
    assert words in problem["detail"]
