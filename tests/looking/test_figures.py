import io
import re
from xml.etree import ElementTree

import matplotlib.image
import pytest

from flowatlas_worker.figures.style import PALETTE
from flowatlas_worker.registry import all_kinds
from tests.looking.names import AWKWARD, NAMES
from tests.networks import TOY, link_list, planted_network
from tests.service.client import problem, url_of
from tests.service.test_every_kind import run_example

WITH_FIGURES = [name for name, kind in all_kinds().items() if kind.figures]


def texts(service, job, figure):
    svg = ElementTree.fromstring(service.download(job["figures"][figure]))
    assert not svg.findall(".//{*}b")
    return [element.text for element in svg.findall(".//{*}text")]


def pixels(service, job, figure):
    png = service.download(job["figures"][figure].replace(".svg", ".png"))
    return matplotlib.image.imread(io.BytesIO(png))[..., :3]


def has_clear_edges(image):
    return all((edge == 1).all() for edge in (image[0], image[-1], image[:, 0], image[:, -1]))


@pytest.mark.parametrize("kind", WITH_FIGURES)
def test_every_figure_of_every_example_is_drawn_whole(service, kind):
    job = run_example(service, kind)
    assert list(job["figures"]) == list(all_kinds()[kind].figures)
    for figure in job["figures"]:
        image = pixels(service, job, figure)
        assert (image < 1).mean() > 0.005
        assert has_clear_edges(image), figure


def test_a_map_says_what_it_shows(service):
    network = service.upload(link_list(planted_network(1, (10, 300), (0.9, 0.004))))
    job = service.run("partition", network, {"two_level": True})
    modules = service.rows(job, "modules")
    share = sum(row["flow"] for row in modules[:20])
    drawn = texts(service, job, "map")
    assert any(
        f"20 largest of 30 top modules, with {share:.0%} of the flow" in text for text in drawn
    )
    assert f"#1, {modules[0]['flow']:.1%}" in drawn
    assert modules[0]["top_nodes"] in drawn


def test_a_module_keeps_its_colour(service):
    network = service.upload(TOY)
    partition = service.run("partition", network)
    ranking = service.run("centrality", network, {"partition": partition["id"]})
    twice = service.run(
        "compare", params={"partitions": [{"job": partition["id"]}, {"job": ranking["id"]}]}
    )
    for url in (
        partition["figures"]["map"],
        *ranking["figures"].values(),
        twice["figures"]["alluvial"],
    ):
        fills = re.findall(
            r"fill: (#\w{6})", service.download(url).decode().upper().replace("FILL", "fill")
        )
        assert list(dict.fromkeys(fill for fill in fills if fill in PALETTE)) == list(PALETTE[:2])


def test_names_stay_text(service):
    network = service.upload(AWKWARD, directed=True)
    ranking = service.run("centrality", network)
    for figure in ranking["figures"]:
        assert set(NAMES[:7]) <= set(texts(service, ranking, figure))
        assert has_clear_edges(pixels(service, ranking, figure))
    candidates = {name: {"trials": 1} for name in (*NAMES[:3], "_under", NAMES[-1][:200])}
    params = {"candidates": candidates, "samples": 1, "fractions": [0.1]}
    curves = service.run("robustness", network, params)
    assert {*NAMES[:3], "_under"} <= set(texts(service, curves, "curves"))
    assert has_clear_edges(pixels(service, curves, "curves"))


@pytest.mark.parametrize("links", ["a a\n", "a b\n", "*Vertices 4\n*Edges\n1 2\n3 4\n"])
@pytest.mark.parametrize("kind", ["partition", "centrality", "spreading_power"])
def test_the_smallest_networks_have_figures(service, kind, links):
    job = service.run(kind, service.upload(links))
    for figure in job["figures"]:
        assert texts(service, job, figure)


def test_a_job_offers_only_the_figures_of_its_tables(service):
    job = service.run("ranking_evaluation", service.upload(TOY), {"models": ["linear_threshold"]})
    assert list(job["figures"]) == ["activation", "perplexity"]
    assert "SIR" not in job["summary_text"]
    refusal = problem(service.get(f"{url_of(job)}/figures/imprecision.svg"), 404)
    assert "activation.svg" in refusal["detail"]
    assert service.download(job["figures"]["activation"]) == service.download(
        job["figures"]["activation"]
    )
