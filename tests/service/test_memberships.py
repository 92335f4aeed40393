import hashlib

import pytest

from tests.service.client import checked, problem, url_of

LOG = "user;group;joined\n007;7;03/04/2020\n7;7;25/04/2020 14:30\n007;7;01/05/2020\n"


def test_a_log_from_upload_to_deletion(any_service):
    reply = any_service.post("/v1/memberships", files={"file": ("clubs.csv", LOG.encode("utf-16"))})
    log = checked(reply, 201)
    assert reply.headers["location"] == url_of(log)
    assert [log[name] for name in ("members", "groups", "memberships")] == [2, 1, 2]
    assert (log["first"], log["last"]) == ("2020-04-03T00:00:00Z", "2020-04-25T14:30:00Z")
    assert log["sha256"] == hashlib.sha256(LOG.encode("utf-16")).hexdigest()
    assert any("day first" in warning for warning in log["warnings"])
    assert checked(any_service.get(url_of(log))) == log
    assert checked(any_service.get("/v1/memberships"))["items"][0] == log
    assert any_service.rows(log, "memberships") == [
        {"member": "007", "group": "7", "time": log["first"]},
        {"member": "7", "group": "7", "time": log["last"]},
    ]

    job = any_service.run("group_statistics", log)
    problem(any_service.delete(url_of(log)), 409)
    assert any_service.delete(url_of(log), params={"cascade": True}).status_code == 204
    problem(any_service.get(url_of(log)), 404)
    problem(any_service.get(url_of(job)), 404)


@pytest.mark.parametrize(
    ("content", "query", "first"),
    [
        ("a,x,03/04/2020\n", {"day_first": True}, "2020-04-03T00:00:00Z"),
        ("a,x,03/04/2020\n", {"day_first": False}, "2020-03-04T00:00:00Z"),
        ("a,x,1585146600000\n", {}, "2020-03-25T14:30:00Z"),
        ("a,x,43915\n", {"time_format": "step"}, 43915),
        ("t,g,m\n3,4,5\n", {"member": "m", "group": 2, "time": "t"}, 3),
    ],
)
def test_the_query(service, content, query, first):
    assert service.upload_log(content, **query)["first"] == first


@pytest.mark.parametrize(
    ("content", "words", "line"),
    [
        ("a,x,03/04/2020\nb,x,05/04/2020\n", "day_first", 1),
        ("member,group,time\na,x,2020-01-01\n\nb,x,never\nc,x,2020-01-02\n", "'never'", 4),
        ("a,x,1\nb,x\nc,x,2\n", "missing", 2),
        ("", "empty", None),
    ],
)
def test_a_bad_log_is_refused_and_not_stored(service, content, words, line):
    before = checked(service.get("/v1/memberships"))
    refusal = problem(service.send_file("/v1/memberships", content))
    assert words in refusal["detail"]
    assert refusal.get("line") == line
    assert checked(service.get("/v1/memberships")) == before
