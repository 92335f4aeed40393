from math import log

import pytest

from tests.shared_data import DATA, needs_data

LOG = """member,group,time
1,1,2019-11-07
2,1,2019-11-30T23:30:00Z
1,choir,2019-12-20
3,1,2019-12-02
3,1,2020-02-02
1,film,2020-02-01
2,film,2020-02-02
2,choir,2020-02-03
4,1,2020-03-01T00:30:00+01:00
"""


@pytest.fixture(scope="module")
def clubs(service):
    return service.upload_log(LOG)


def test_a_log_by_hand(service, clubs):
    job = service.run("group_statistics", clubs)
    assert job["warnings"] == []
    # The film club gained members in one month alone, which leaves the sizes 4 and 2.
    assert job["summary"] == pytest.approx(
        {
            "p_active": 1 / 6,
            "p_create": 1 / 2,
            "size_mu": log(8 / 9) / 2,
            "size_sigma": log(2) / 2,
            "period": "month",
            "periods": 4,
            "groups": 3,
            "fitted_groups": 2,
        }
    )
    assert [list(row.values()) for row in service.rows(job, "series")] == [
        ["2019-11", 2, 0, 2, 1, 1, 0, 1 / 2],
        ["2019-12", 1, 1, 3, 1, 2, 1 / 3, 1 / 2],
        ["2020-01", 0, 0, 3, 0, 2, 0, None],
        ["2020-02", 1, 2, 4, 1, 3, 1 / 2, 1 / 3],
    ]
    rates = [row["log_rate"] for row in service.rows(job, "rates")]
    assert rates == pytest.approx([log(3 / 2), 0, log(4 / 3), 0, log(2)])
    assert [row["size"] for row in service.rows(job, "groups")] == [4, 2, 2]
    assert [row["cohort"] for row in service.rows(job, "cohorts")] == [2019]
    assert {row["model"] for row in service.rows(job, "fits")} >= {"power_law", "gibrat"}


def test_min_periods_and_period(service, clubs):
    job = service.run("group_statistics", clubs, {"period": "day", "min_periods": 1})
    assert (job["summary"]["periods"], job["summary"]["fitted_groups"]) == (115, 3)
    assert [row["groups"] for row in service.rows(job, "cohorts")] == [2, 1]
    assert "p_active is 0" in job["warnings"][0]


def test_a_single_membership(service):
    job = service.run("group_statistics", service.upload_log("a,x,5\n"))
    assert (job["summary"]["period"], job["summary"]["size_mu"]) == ("step", None)
    assert "too few to fit" in job["warnings"][-1]
    assert service.rows(job, "fits") == service.rows(job, "rates") == []


def test_very_many_rates_are_listed_without_zeros(service):
    rows = "".join(f"a,{group},0\nb,{group},{group}\n" for group in range(1, 101))
    job = service.run("group_statistics", service.upload_log(rows + "c,1,60000\n"))
    assert "6,000,000 log-rates" in job["warnings"][0]
    assert len(service.rows(job, "rates")) == 101
    assert service.rows(job, "fits")[-1]["samples"] == 6_000_000


@pytest.mark.parametrize(
    ("content", "params", "words"),
    [
        (LOG, {"period": "step"}, "Use 'month'"),
        ("a,x,1\nb,x,2\n", {"period": "month"}, "Use 'step'"),
        ("a,x,1\nb,x,90000000\n", {}, "FLOWATLAS_MAX_STEPS"),
    ],
)
def test_refusals(service, content, params, words):
    assert (
        words in service.refused("group_statistics", service.upload_log(content), params)["detail"]
    )


@needs_data
def test_the_forum(service):
    forum = service.upload_log(DATA / "groups/fb-forum.edges")
    assert [forum[name] for name in ("members", "groups", "memberships")] == [899, 522, 7089]
    series = service.rows(service.run("group_statistics", forum), "series")
    assert [row["period"] for row in series] == [f"2004-{month:02}" for month in range(5, 11)]
    assert (series[-1]["members"], series[-1]["groups"]) == (899, 522)
