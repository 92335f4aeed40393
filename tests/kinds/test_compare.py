import pytest
from sklearn import metrics

from tests.networks import TOY, modules_of

TEAMS = "node,team\n1,red\n2,red\n3,red\n4,blue\n5,blue\n6,blue\n7,blue\n8,blue\n"


@pytest.fixture(scope="module")
def toy(service):
    network = service.upload(TOY)
    service.add_attributes(network, TEAMS)
    return network


@pytest.fixture(scope="module")
def nested(service, toy):
    given = {"method": "given", "modules": modules_of("12,34 5678")}
    return service.run("partition", toy, given, name="nested")


def test_each_two_partitions_are_compared_at_their_levels(service, toy, nested):
    partitions = [
        {"job": nested["id"]},
        {"job": nested["id"], "level": 1, "name": "top"},
        {"network": toy["id"], "attribute": "team"},
    ]
    job = service.run("compare", None, {"partitions": partitions})
    labels = {"nested": list("aabbcccc"), "top": list("aaaacccc"), "team": list("rrrbbbbb")}
    rows = service.rows(job, "agreement")
    assert [(row["first"], row["second"]) for row in rows] == [
        ("nested", "top"),
        ("nested", "team"),
        ("top", "team"),
    ]
    for row in rows:
        pair = labels[row["first"]], labels[row["second"]]
        assert row["ami"] == pytest.approx(metrics.adjusted_mutual_info_score(*pair))
        assert row["nmi"] == pytest.approx(metrics.normalized_mutual_info_score(*pair))
        assert row["ari"] == pytest.approx(metrics.adjusted_rand_score(*pair))
        assert row["nodes"] == 8
    assert (job["summary"]["closest"], job["warnings"]) == (rows[0], [])
    overlaps = [row for row in service.rows(job, "overlaps") if row["first"] == "top"]
    assert [(row["first_module"], row["second_module"], row["nodes"]) for row in overlaps] == [
        ("1", "red", 3),
        ("1", "blue", 1),
        ("2", "blue", 4),
    ]
    inputs = {each["id"] for each in service.provenance(job)["inputs"]}
    assert {toy["id"], nested["id"]} <= inputs


def test_networks_are_joined_on_node_ids(service, toy):
    other = service.upload("2 3\n3 4\n4 5\n5 9\n9 6\n")
    service.add_attributes(other, "node,team\n2,1\n3,1\n4,2\n5,2\n9,1\n")
    partitions = [{"network": each["id"], "attribute": "team", "level": 2} for each in (toy, other)]
    job = service.run("compare", None, {"partitions": partitions})
    expected = {"first": "team 1", "second": "team 2", "ami": 1, "nmi": 1, "ari": 1, "nodes": 4}
    assert service.rows(job, "agreement") == [expected]
    assert "has no level 2" in job["warnings"][0]
    assert "the 4 that they share" in job["warnings"][-1]


def test_it_waits_for_the_jobs_that_it_names(service, toy):
    jobs = [service.submit(kind, toy) for kind in ("partition", "centrality")]
    job = service.run("compare", None, {"partitions": [{"job": each["id"]} for each in jobs]})
    closest = job["summary"]["closest"]
    assert (closest["first"], closest["second"], closest["ami"]) == (*(j["id"] for j in jobs), 1)


def test_what_cannot_be_compared_is_refused_at_submission(service, toy, nested):
    strangers = service.run("partition", service.upload("a b\nb c\n"))
    generated = service.run("generate", None, {"nodes": 100, "average_degree": 4})
    for second, words in [
        ({"network": toy["id"], "attribute": "tean"}, "Did you mean 'team'"),
        ({"network": toy["id"]}, "both 'network' and 'attribute'"),
        ({"job": nested["id"], "attribute": "team"}, "does not apply"),
        ({"job": "job_0"}, "partitions.1.job"),
        ({"job": generated["id"]}, "is a 'generate' job"),
        ({"job": strangers["id"]}, "no node in common"),
        ({"job": nested["id"], "name": "mine"}, "have the name 'mine'"),
        ({"job": nested["id"], "level": 0}, "level"),
    ]:
        params = {"partitions": [{"job": nested["id"], "name": "mine"}, second]}
        assert words in service.refused("compare", None, params)["detail"]
    alone = {"partitions": [{"job": nested["id"]}]}
    assert "at least 2" in service.refused("compare", None, alone)["detail"]
