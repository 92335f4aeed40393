import pytest

from tests.networks import TOY, modules_of

GIVEN = {"method": "given", "modules": modules_of("1234 5678")}


@pytest.fixture(scope="module")
def toy(service):
    network = service.upload(TOY)
    service.add_attributes(network, "node,hunch,degree,text\n8,2,1,a\n4,1,2,b\n")
    return network


def by_measure(service, job, table, column):
    values = {}
    for row in service.rows(job, table):
        values.setdefault(row["measure"], []).append(row[column])
    return values


def test_measures_and_own_scores_are_judged_as_by_hand(service, toy):
    params = {
        "partition": GIVEN,
        "measures": ["betweenness", "map_equation"],
        "attributes": ["hunch"],
        "fractions": [0.125, 0.25],
        "beta": 0.5,
        "runs": 100_000,
    }
    job = service.run("ranking_evaluation", toy, params)
    # The exact spreading powers of the nodes 4, 5 and 8.
    first, second, last = 4.40625, 4.265625, 2.882812
    assert by_measure(service, job, "imprecision", "imprecision") == {
        "betweenness": pytest.approx([1 - second / first, 0], abs=0.01),
        "map_equation": [0, 0],
        "hunch": pytest.approx([1 - last / first, 1 - (last + first) / (first + second)], abs=0.01),
    }
    assert by_measure(service, job, "activation", "activation_size") == {
        "betweenness": [0.5, 1],
        "map_equation": [0.5, 1],
        "hunch": [0.125, 1],
    }
    assert by_measure(service, job, "perplexity", "perplexity")["hunch"] == pytest.approx([1, 2])
    # Of 28 pairs the measure ties two, and orders the rest as the spreading power does.
    tau = by_measure(service, job, "correlation", "kendall_tau")["map_equation"]
    assert tau == pytest.approx([(26 / 28) ** 0.5])
    assert job["summary"]["best"] == {"sir": "map_equation", "linear_threshold": "betweenness"}
    assert any("6 of 8 nodes have no value in 'hunch'" in text for text in job["warnings"])


@pytest.mark.parametrize("links", ["1 1\n", "1 2\n3 4\n4 4\n"])
def test_the_defaults_are_the_papers_and_suit_odd_networks(service, links):
    job = service.run("ranking_evaluation", service.upload(links, directed=True))
    assert set(job["tables"]) == {"imprecision", "activation", "perplexity", "correlation", "nodes"}
    assert len(service.rows(job, "activation")) == 6 * 20


def test_one_model_gives_its_own_tables_and_a_taken_name_a_prefix(service, toy):
    params = {
        "partition": GIVEN,
        "measures": ["degree"],
        "attributes": ["degree"],
        "models": ["linear_threshold"],
        "fractions": [0.125],
        "thresholds": [0.25, 1],
    }
    job = service.run("ranking_evaluation", toy, params)
    assert set(job["tables"]) == {"activation", "perplexity", "nodes"}
    sizes = by_measure(service, job, "activation", "activation_size")
    assert sizes["attribute_degree"] == [1, 0.125]


@pytest.mark.parametrize(
    ("params", "named"),
    [
        ({"measures": []}, "nothing to evaluate"),
        ({"fractions": [0.1, 5]}, "cannot be 5"),
        ({"attributes": ["hunh"]}, "'hunch'"),
        ({"attributes": ["text"]}, "must hold numbers"),
        ({"models": ["sir"], "thresholds": [0.4]}, "'thresholds' does not apply"),
        ({"models": ["linear_threshold"], "beta": 0.1}, "'beta' does not apply"),
    ],
)
def test_bad_parameters_are_named(service, toy, params, named):
    assert named in service.refused("ranking_evaluation", toy, params)["detail"]
