import json
import os
import subprocess

import pytest

from flowatlas_worker.registry import all_kinds
from tests.looking.names import AWKWARD, NAMES
from tests.networks import TOY, link_list, planted_network
from tests.service.client import Client, problem
from tests.service.samples import membership_log

DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.dispatchEvent(new DragEvent("drop", { dataTransfer, cancelable: true }));
}"""


def address(client, path=""):
    return str(client.base_url.join(path))


def fits_the_window(tab):
    return tab.evaluate("document.documentElement.scrollWidth <= window.innerWidth")


def finished_job(tab, client):
    tab.wait_for_selector("h1 .status.succeeded")
    return client.job({"id": tab.url.rpartition("/")[2]})


@pytest.mark.parametrize("set_up", ["service", "closed_service"])
def test_from_upload_to_figure_to_download(request, tab, set_up):
    client = request.getfixturevalue(set_up)
    tab.goto(address(client))
    if client.token:
        tab.fill("[name=token]", client.token)
        tab.click("text=Sign in >> nth=-1")
    tab.wait_for_selector("#upload")
    tab.wait_for_load_state()
    tab.evaluate(DROP, ["<i>mine.csv", AWKWARD + AWKWARD.splitlines()[1]])
    assert tab.inner_text("#input h1") == "<i>mine.csv"
    assert "merged" in tab.inner_text("#input")

    tab.click("nav >> text=centrality")
    tab.check("[name=measures][value=degree]")
    tab.fill("[name=partition]", '{"two_level": true}')
    tab.click("text=Run centrality")
    job = finished_job(tab, client)
    assert (job["params"]["measures"], job["params"]["partition"]["two_level"]) == (
        ["degree"],
        True,
    )
    assert job["owner"] == (client.token and "ada")
    assert tab.inner_text(".lead").startswith("The highest-ranked nodes are")
    assert "<b>x</b>" in tab.inner_text("section table")
    assert tab.locator("main b").count() == 0
    assert "Maps of random walks" in tab.inner_text("main")

    tab.wait_for_load_state()
    assert (
        tab.eval_on_selector_all("figure img", "all => all.map(img => img.naturalWidth > 0)")
        == [True] * 2
    )
    for width in (1200, 380):
        tab.set_viewport_size({"width": width, "height": 800})
        assert fits_the_window(tab)
    with tab.expect_download() as download:
        tab.click("a:text-is('CSV')")
    assert "\n'=1+1," in download.value.path().read_text()

    environment = os.environ | {"FLOWATLAS_TOKEN": client.token or "", "no_proxy": "127.0.0.1"}
    again = subprocess.check_output(tab.inner_text("#curl") + " -s", shell=True, env=environment)
    assert client.succeeded(json.loads(again))["summary"] == job["summary"]


def test_refusals_are_shown_and_can_be_mended(service, tab):
    tab.goto(address(service))
    tab.set_input_files(
        "[type=file]",
        {"name": "signed", "mimeType": "text/plain", "buffer": b"a 007 1\n007 c -2\n"},
    )
    assert "-2" in tab.locator("#upload .error:visible").inner_text()
    tab.select_option("[name=weighted]", "false")
    tab.click("text=Upload again")
    tab.click("nav >> a:text-is('spreading')")
    tab.fill("[name=seeds]", "007, c")
    tab.fill("[name=beta]", "1.5")
    tab.click("text=Run spreading")
    assert "1.5" in tab.locator("#job .error:visible").inner_text()
    assert tab.get_attribute(".faulty", "data-name") == "beta"
    tab.fill("[name=beta]", "1")
    tab.click("text=Run spreading")
    job = finished_job(tab, service)
    assert (job["params"]["seeds"], job["summary"]["final_size"]) == (["007", "c"], 3)


def test_progress_is_live_and_the_job_can_be_cancelled(service, tab):
    network = service.upload(link_list(planted_network(1, (30, 1500), (0.2, 0.002))))
    job = service.submit("partition", network, {"trials": 10_000, "anneal": True})
    tab.goto(address(service, f"/jobs/{job['id']}"))
    tab.wait_for_selector("output:has-text('%: searching for modules')")
    tab.click("text=Cancel")
    tab.wait_for_selector("h1 .status.cancelled")
    assert service.job(job)["status"] == "cancelled"


@pytest.mark.parametrize("name", all_kinds())
def test_every_kind_has_a_form_with_all_its_parameters(service, name):
    kind, query = all_kinds()[name], {"kind": name}
    if kind.takes:
        made = (
            service.upload(TOY) if kind.takes == "network" else service.upload_log(membership_log())
        )
        query[kind.takes] = made["id"]
    html = service.get("/", params=query).text
    assert f"Run {name}" in html
    assert all(f'data-name="{field}"' in html for field in kind.parameters.model_fields)


def test_lists_keep_names_as_text_and_lead_to_older_rows(service):
    oldest = service.upload(TOY, name=NAMES[0])
    assert "&lt;b&gt;x&lt;/b&gt;" in service.get("/").text
    newer = [service.upload(TOY) for _ in range(15)]
    assert oldest["id"] not in service.get("/").text
    assert f"networks_before={newer[0]['id']}" in service.get("/").text
    assert oldest["id"] in service.get("/", params={"networks_before": newer[0]["id"]}).text
    missing = service.get("/jobs/<b>")
    assert (missing.status_code, "<b>" in missing.text) == (404, False)


def test_signing_in_and_cross_site_requests(closed_service):
    url, token = address(closed_service).rstrip("/"), closed_service.token
    job = closed_service.run("partition", closed_service.upload(TOY))
    visitor, own = Client(url), {"Origin": url}

    for path in ("/", f"/jobs/{job['id']}"):
        reply = visitor.get(path)
        assert (reply.status_code, 'name="token"' in reply.text, "codelength" in reply.text) == (
            401,
            True,
            False,
        )
    assert visitor.post("/sign-in", data={"token": "wrong"}, headers=own).status_code == 401
    problem(
        visitor.post(
            "/sign-in", data={"token": token}, headers={"Origin": "https://other.example"}
        ),
        403,
    )
    reply = visitor.post("/sign-in", data={"token": token, "next": "//other.example"}, headers=own)
    assert (reply.status_code, reply.headers["location"]) == (303, "/")
    assert "HttpOnly" in reply.headers["set-cookie"]

    assert "codelength" in visitor.get(f"/jobs/{job['id']}").text
    for foreign in ({}, {"Origin": "http://127.0.0.1:1"}, own | {"Sec-Fetch-Site": "same-site"}):
        problem(visitor.post("/v1/networks", content=TOY, headers=foreign), 403)
    assert visitor.post("/v1/networks", content=TOY, headers=own).status_code == 201
    visitor.post("/sign-out", headers=own)
    assert visitor.get("/").status_code == 401
