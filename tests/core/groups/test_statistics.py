from datetime import UTC, datetime
from math import log

import numpy as np
import pyarrow as pa
import pytest
from scipy import optimize, stats

from flowatlas_core.groups.fits import fit_laws, gibrat_test, rates_by_size
from flowatlas_core.groups.growth import Growth
from flowatlas_core.groups.log import describe_log
from flowatlas_core.groups.periods import Periods
from flowatlas_core.groups.statistics import History, law_tables, size_moments
from tests.shared_data import DATA, needs_data


def history_of(rows, length="step"):
    table = pa.table(list(zip(*rows, strict=True)), ["member", "group", "time"])
    facts = describe_log(table)
    return History.of_log(table, Periods.between(facts.first, facts.last, length))


def random_rows(seed):
    rng = np.random.default_rng(seed)
    draws = zip(rng.integers(90, size=400), rng.geometric(0.1, 400), strict=True)
    return [(str(m), str(g), int(rng.integers(g % 30, 30))) for m, g in dict.fromkeys(draws)]


def plain_rates(rows):
    """Return the group, the period, and the sizes before and after it."""
    last = max(time for *_, time in rows)
    rates = []
    for group in sorted({group for _, group, _ in rows}, key=int):
        times = np.array([time for _, other, time in rows if other == group])
        for period in range(times.min() + 1, last + 1):
            rates.append((group, period, int((times < period).sum()), int((times <= period).sum())))
    return rates


def test_a_log_by_hand():
    rows = ["a x 1", "b x 1", "a y 2", "c x 2", "a z 4", "b z 4", "b y 4", "d x 4"]
    history = history_of([(m, g, int(t)) for m, g, t in map(str.split, rows)])
    assert history.series().to_pydict() == {
        "period": [1, 2, 3, 4],
        "new_members": [2, 1, 0, 1],
        "old_active": [0, 1, 0, 2],
        "members": [2, 3, 3, 4],
        "new_groups": [1, 1, 0, 1],
        "groups": [1, 2, 2, 3],
        "p_active": [0, 1 / 3, 0, 1 / 2],
        "p_create": [1 / 2, 1 / 2, None, 1 / 3],
    }
    assert history.growth.estimates() == {"p_active": 1 / 6, "p_create": 1 / 2}
    assert history.groups().to_pydict() == {
        "group": ["x", "y", "z"],
        "created": [1, 2, 4],
        "size": [4, 2, 2],
        "normalized_size": [1.5, 0.75, 0.75],
        "active_periods": [3, 2, 1],
    }


@pytest.mark.parametrize(
    ("length", "first", "last", "count"),
    [
        ("day", "2019-12-29", "2020-03-02", 65),
        ("week", "2019-12-23", "2020-03-02", 11),
        ("month", "2019-12", "2020-03", 4),
        ("year", "2019", "2020", 2),
    ],
)
def test_periods_follow_the_calendar(length, first, last, count):
    sunday, monday = datetime(2019, 12, 29, 23, 59, tzinfo=UTC), datetime(2020, 3, 2, tzinfo=UTC)
    history = history_of([("a", "x", sunday), ("b", "y", monday)], length)
    labels = history.series()["period"].to_pylist()
    assert (labels[0], labels[-1], len(labels)) == (first, last, count)
    assert history.groups()["created"].to_pylist() == [first, last]
    assert history.periods.cohorts()[[0, -1]].tolist() == [2019, 2020]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("zeros", [True, False])
def test_rates_match_a_plain_count(seed, zeros):
    rows = random_rows(seed)
    expected = [
        {"group": g, "period": t, "size": after, "log_rate": pytest.approx(log(after / before))}
        for g, t, before, after in plain_rates(rows)
        if zeros or after > before
    ]
    assert history_of(rows).rates(zeros=zeros).to_pylist() == expected


def test_the_order_of_rows_changes_nothing():
    rows = random_rows(1)
    assert history_of(rows).tables(zeros=True) == history_of(rows[::-1]).tables(zeros=True)


def test_gibrats_test_is_a_regression_with_clustered_errors():
    rows = random_rows(2)
    groups, _, before, after = map(np.array, zip(*plain_rates(rows), strict=True))
    design, rates = np.column_stack([np.ones(before.size), np.log(before)]), np.log(after / before)
    bread = np.linalg.inv(design.T @ design)
    line = bread @ design.T @ rates
    scores = np.array(
        [(rates - design @ line)[groups == g] @ design[groups == g] for g in set(groups)]
    )
    error = np.sqrt((bread @ scores.T @ scores @ bread)[1, 1] * len(scores) / (len(scores) - 1))

    growth = history_of(rows).growth
    assert gibrat_test(growth) == pytest.approx(
        {
            "samples": rates.size,
            "slope": line[1],
            "standard_error": error,
            "statistic": line[1] / error,
            "p": 2 * stats.t.sf(abs(line[1] / error), len(scores) - 1),
        }
    )
    for row in rates_by_size(growth).to_pylist():
        inside = (row["lower"] - 1e-9 <= before) & (before < row["upper"] - 1e-9)
        assert (row["rates"], row["mean_log_rate"]) == pytest.approx(
            (inside.sum(), rates[inside].mean())
        )


@pytest.mark.parametrize("proportional", [True, False])
def test_gibrats_law_holds_for_proportional_growth_alone(proportional):
    rng = np.random.default_rng(1)
    start, steps = rng.uniform(1e3, 1e5, (100, 1)), rng.uniform(0.01, 0.1, (100, 10))
    sizes = start * np.exp(steps.cumsum(1)) if proportional else start + 1e4 * steps.cumsum(1)
    joined = np.diff(sizes.astype(np.int32), prepend=0).ravel()
    group, period = np.divmod(np.arange(joined.size), 10)
    test = gibrat_test(Growth(np.ones(10, int), np.ones(10, int), group, period, joined))
    assert test["p"] > 0.05 if proportional else (test["p"] < 1e-3 and test["slope"] < 0)


def test_cohorts_and_distributions_match_a_plain_count():
    rows = random_rows(3)
    history = history_of(rows)
    tables = law_tables(history.growth, history.periods)
    groups = history.groups().to_pylist()
    assert len(tables["cohorts"]) == 3
    for row in [*tables["cohorts"].to_pylist(), {"cohort": None}]:
        start = row["cohort"]
        sizes = {
            g["group"]: g["size"] for g in groups if start is None or 0 <= g["created"] - start < 12
        }
        rates = [log(after / before) for g, _, before, after in plain_rates(rows) if g in sizes]
        for quantity, values in (
            ("size", np.array([*sizes.values()])),
            ("log_rate", np.array(rates)),
        ):
            positive = values[values > 0] / values.mean()
            if start is not None:
                names = f"mean_{quantity}", f"{quantity}_mu", f"{quantity}_sigma"
                expected = values.mean(), np.log(positive).mean(), np.log(positive).std()
                assert [row[name] for name in names] == pytest.approx(expected)
            bins = [
                b
                for b in tables["distributions"].to_pylist()
                if (b["quantity"], b["cohort"]) == (quantity, start)
            ]
            counts = [((b["lower"] <= positive) & (positive < b["upper"])).sum() for b in bins]
            assert [b["count"] for b in bins] == counts
            assert sum(b["density"] * (b["upper"] - b["lower"]) for b in bins) == pytest.approx(1)


def laws(values):
    return {row["model"]: row for row in fit_laws(values)}


def test_likelihoods_match_scipy():
    values = np.random.default_rng(1).lognormal(0, 1, 3000)
    values = values[values > 0.7]
    found, least, logs = laws(values), values.min(), np.log(values)

    def truncated(theta):
        return stats.norm.logpdf(logs, *theta) - stats.norm.logsf(log(least), *theta) - logs

    best = optimize.minimize(lambda theta: -truncated(theta).sum(), [0, 1], method="Nelder-Mead").x
    assert [found["truncated_lognormal"][name] for name in ("mu", "sigma")] == pytest.approx(
        best, abs=1e-3
    )
    expected = {
        "lognormal": stats.lognorm.logpdf(values, *stats.lognorm.fit(values, floc=0)),
        "power_law": stats.pareto.logpdf(values, *stats.pareto.fit(values, floc=0, fscale=least)),
        "exponential": stats.expon.logpdf(values, *stats.expon.fit(values)),
    }
    for model, densities in expected.items():
        assert found[model]["log_likelihood"] == pytest.approx(densities.sum())
    difference = truncated(best) - expected["exponential"]
    assert found["exponential"]["likelihood_ratio"] == pytest.approx(difference.sum(), abs=1e-3)
    assert found["exponential"]["statistic"] == pytest.approx(
        stats.ttest_1samp(difference, 0).statistic, rel=1e-2
    )


def test_the_ratio_favours_the_true_law():
    rng = np.random.default_rng(2)
    lognormal = laws(rng.lognormal(0, 1.5, 5000))
    for rival in lognormal["power_law"], lognormal["exponential"]:
        assert rival["likelihood_ratio"] > 0
        assert rival["p"] < 1e-3
    assert laws(1 + rng.exponential(1, 5000))["exponential"]["statistic"] < -2
    power_law = laws(1 + rng.pareto(1.5, 5000))["power_law"]
    assert power_law["alpha"] == pytest.approx(2.5, abs=0.1)
    assert power_law["statistic"] < 2


@pytest.mark.parametrize("values", [[], [2], [3, 3, 3], [1, 2], [1] * 999 + [2], [1] + [9] * 9999])
def test_odd_samples_give_finite_fits_or_none(values):
    found = laws(np.array(values, float))
    assert len(found) == (4 if len(set(values)) > 1 else 0)
    assert all(np.isfinite(row["log_likelihood"]) for row in found.values())


@needs_data
@pytest.mark.parametrize(
    ("system", "mu", "sigma"),
    [("cityLondon", -0.925, 1.377), ("cityNY", -0.994, 1.492), ("reddit2012", -3.545, 2.025)],
)
def test_published_sizes(system, mu, sigma):
    sizes = np.loadtxt(DATA / f"groups/{system}_sizes.txt")
    assert list(size_moments(sizes).values()) == pytest.approx([mu, sigma], abs=5e-4)
    assert laws(sizes)["power_law"]["likelihood_ratio"] > 0
