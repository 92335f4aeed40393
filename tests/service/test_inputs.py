"""Networks, attributes and logs as resources. The formats have tests of their own."""

import hashlib

import networkx as nx
import pytest

from tests.service.client import checked, problem, url_of
from tests.service.samples import TRIANGLES, membership_log


def test_a_raw_body_and_a_multipart_file_give_the_same_network(any_service):
    content = b"007 7 2\n7 x 1\nx x 3\nx 7 4\np q 1\n"
    form_type = {"Content-Type": "application/x-www-form-urlencoded"}  # what curl calls any body
    raw = any_service.post("/v1/networks", content=content, headers=form_type)
    form = any_service.post("/v1/networks", files={"file": ("Åsa's.txt", content)})

    facts = {"nodes": 5, "links": 4, "components": 2, "self_links": 1, "merged_links": 1}
    facts |= {"weighted": True, "owner": None, "sha256": hashlib.sha256(content).hexdigest()}
    for reply, name in [(raw, None), (form, "Åsa's.txt")]:
        network = checked(reply, 201)
        assert network | facts | {"name": name} == network
        assert checked(any_service.get(reply.headers["location"])) == network
        assert any_service.file(network, "original") == content
        links = {
            (frozenset([r["source"], r["target"]]), r["weight"])
            for r in any_service.rows(network, "links")
        }
        ends = [{"007", "7"}, {"7", "x"}, {"x"}, {"p", "q"}]
        assert links == set(zip(map(frozenset, ends), [2, 5, 3, 1], strict=True))


def test_a_file_of_many_chunks_and_row_groups_comes_back_whole(any_service):
    count = 200_000
    content = "".join(f"{node} {node + 1}\n" for node in range(count)).encode()
    network = any_service.upload(content)

    assert any_service.file(network, "original") == content
    links = any_service.table(network, "links")
    assert links["target"].to_pylist() == [str(node + 1) for node in range(count)]


@pytest.mark.parametrize(
    ("request_options", "words", "more"),
    [
        ({"content": "a b 1\nb c -2\n"}, "-2", {"line": 2}),
        ({"content": ""}, "empty", {}),
        ({"content": "a b", "params": {"direted": "true"}}, "'directed'?", {"field": "direted"}),
        ({"content": "a b", "params": {"directed": "maybe"}}, "maybe", {"field": "directed"}),
        ({"content": "a b", "params": {"name": "a\0"}}, "NUL", {"field": "name"}),
        ({"files": {"file": b"a b"}, "data": {"directed": "true"}}, "query", {"field": "directed"}),
        ({"files": {"file": (None, "a b")}}, "file=@", {"field": "file"}),
        ({"content": "a b", "headers": {"Content-Type": "multipart/form-data"}}, "boundary", {}),
    ],
)
def test_a_bad_upload_is_explained_and_stores_nothing(service, request_options, words, more):
    before = checked(service.get("/v1/networks"))
    refusal = problem(service.post("/v1/networks", **request_options))

    assert words in refusal["detail"]
    assert refusal | more == refusal
    assert checked(service.get("/v1/networks")) == before


def test_lists_come_newest_first_in_pages(any_service):
    made = [any_service.upload(TRIANGLES)["id"] for _ in range(4)]
    first = checked(any_service.get("/v1/networks?limit=2"))
    any_service.upload(TRIANGLES)
    second = checked(any_service.get(first["next"]))

    assert [item["id"] for item in first["items"] + second["items"]] == made[::-1]


def test_attributes_are_added_served_and_removed(any_service):
    network = any_service.upload(TRIANGLES)
    path = f"{url_of(network)}/attributes"
    added = any_service.add_attributes(network, "id,team,km/h\na,red,1\nd,blue,2\nzz,red,3\n")
    assert (added["matched"], added["attributes"]) == (2, ["team", "km/h"])
    assert any_service.rows(network, "nodes")[:2] == [
        {"node": "a", "team": "red", "km/h": 1},
        {"node": "b", "team": None, "km/h": None},
    ]
    graph = nx.parse_graphml(any_service.file(network, "network.graphml"))
    assert (graph.nodes["d"]["team"], graph.number_of_edges()) == ("blue", 7)

    taken = problem(any_service.send_file(path, "id,age,team\na,30,green\n"), 409)
    assert "'team'" in taken["detail"]
    assert any_service.delete(f"{path}/km%2Fh").status_code == 204
    assert checked(any_service.get(url_of(network)))["attributes"] == ["team"]
    assert "'team'?" in problem(any_service.delete(f"{path}/teams"), 404)["detail"]


def test_a_look_up_follows_the_labels_as_they_change(any_service):
    network = any_service.upload(TRIANGLES)
    look_up = f"{url_of(any_service.run('partition', network))}/similarity?source=a&target=b"
    assert "source_label" not in checked(any_service.get(look_up))

    for label in ("Ada", "Ann"):
        any_service.add_attributes(network, f"id,label\na,{label}\n")
        assert checked(any_service.get(look_up))["source_label"] == label
        assert any_service.delete(f"{url_of(network)}/attributes/label").status_code == 204


def test_what_a_job_stands_on_goes_only_by_cascade(any_service):
    network = any_service.upload(TRIANGLES)
    any_service.add_attributes(network, "id,team\na,1\nb,1\nc,1\nd,2\ne,2\nf,2\n")
    given = any_service.run("partition", network, {"method": "given", "attribute": "team"})
    ranking = any_service.run("centrality", network, {"partition": given["id"]})
    unrelated = any_service.run("partition", network)
    attribute = f"{url_of(network)}/attributes/team"

    inputs = any_service.provenance(given)["inputs"]
    assert [(each["type"], each["name"]) for each in inputs] == [
        ("network", None),
        ("attribute", "team"),
    ]
    for path in (url_of(network), attribute, url_of(given)):
        assert ranking["id"] in problem(any_service.delete(path), 409)["detail"]

    assert any_service.delete(f"{attribute}?cascade=true").status_code == 204
    left = checked(any_service.get("/v1/jobs", params={"network": network["id"]}))["items"]
    assert [job["id"] for job in left] == [unrelated["id"]]
    assert any_service.delete(f"{url_of(network)}?cascade=true").status_code == 204
    for path in (url_of(network), url_of(unrelated), unrelated["tables"]["nodes"]):
        problem(any_service.get(path), 404)


def test_a_log_is_stored_listed_and_deleted(any_service):
    log = any_service.upload_log("member,group,time\nann,chess,1969-07-20\nbo,chess,2024-02-29\n")

    assert (log["members"], log["groups"], log["memberships"]) == (2, 1, 2)
    assert (log["first"], log["last"]) == ("1969-07-20T00:00:00Z", "2024-02-29T00:00:00Z")
    assert checked(any_service.get("/v1/memberships"))["items"][0] == log
    assert [row["member"] for row in any_service.rows(log, "memberships")] == ["ann", "bo"]
    assert any_service.delete(url_of(log)).status_code == 204
    problem(any_service.get(url_of(log)), 404)


def test_an_id_of_one_type_finds_nothing_of_another(any_service):
    log = any_service.upload_log(membership_log(20))

    for path in (
        f"/v1/networks/{log['id']}",
        f"/v1/jobs/{log['id']}",
        "/v1/jobs/%00",
        "/v1/nothing",
    ):
        problem(any_service.get(path), 404)
