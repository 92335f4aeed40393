import pytest

LINKS = "a b 2\nb c 1\nc a 1\nc d 1\nd e 3\ne f 1\nf d 1\nf f 4"
NESTED = {"a": [1, 1], "b": [1, 1], "c": [1, 2], "d": [2, 1], "e": [2, 1], "f": [2, 1]}
GIVEN = {"method": "given", "modules": NESTED}


@pytest.fixture(scope="module")
def network(service):
    network = service.upload(LINKS, directed=True)
    service.add_attributes(network, "node,age\na,30\nc,50\nf,70")
    return network


def kept(service, network, params):
    return service.run("subnetwork", network, params)["outputs"]["network"]


def test_nodes_keep_their_links_direction_and_attributes(service, network):
    part = kept(service, network, {"nodes": ["f", "c", "a", "c", "b"]})
    links = [tuple(row.values()) for row in service.rows(part, "links")]
    assert links == [("a", "b", 2), ("b", "c", 1), ("c", "a", 1), ("f", "f", 4)]
    ages = {row["node"]: row["age"] for row in service.rows(part, "nodes")}
    assert ages == {"a": 30, "b": None, "c": 50, "f": 70}
    assert service.run("partition", part)["summary"]["modules"] >= 2


def test_a_module_is_named_by_its_number_or_path(service, network):
    job = service.run("partition", network, GIVEN)
    rows = {row["node"]: row for row in service.rows(job, "nodes")}
    for partition in (job["id"], GIVEN):
        for module, nodes in ((rows["a"]["module"], "abc"), (rows["a"]["path"], "ab")):
            part = kept(service, network, {"partition": partition, "module": module})
            assert [row["node"] for row in service.rows(part, "nodes")] == list(nodes)
    refused = service.refused("subnetwork", network, {"partition": job["id"], "module": 9})
    assert "no module '9'" in refused["detail"]


def test_a_missing_module_of_a_search_fails_the_job(service, network):
    job = service.ended(service.submit("subnetwork", network, {"module": "7:7"}))
    assert job["status"] == "failed"
    assert "no module '7:7'" in str(job["error"])


@pytest.mark.parametrize(
    ("params", "words"),
    [
        ({}, "'nodes'"),
        ({"partition": {}}, "'module'"),
        ({"nodes": ["a", "b"], "module": 1}, "does not apply"),
        ({"nodes": ["a", "zz"]}, "'zz'"),
        ({"nodes": ["a", "e"]}, "no link"),
    ],
)
def test_a_bad_choice_is_refused(service, network, params, words):
    assert words in service.refused("subnetwork", network, params)["detail"]
