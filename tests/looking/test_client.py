import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from flowatlas_app.client.options import parameters
from flowatlas_worker.registry import all_kinds
from tests.looking.names import AWKWARD
from tests.networks import TOY, link_list, planted_network
from tests.service.launcher import FLOWATLAS
from tests.service.processes import Process, eventually, free_port

RECIPES = Path(__file__).parents[2] / "docs/recipes.md"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "toy.txt").write_text(TOY)
    (tmp_path / "temporary").mkdir()
    return tmp_path


def environment(folder, client=None):
    values = {name: value for name, value in os.environ.items() if "FLOWATLAS_" not in name}
    values["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{values['PATH']}"
    if client:
        values |= {"FLOWATLAS_URL": str(client.base_url), "FLOWATLAS_TOKEN": client.token or ""}
    return values | {"TMPDIR": str(folder / "temporary")}


def run(folder, client, *arguments):
    command, variables = [*FLOWATLAS, "run", *arguments], environment(folder, client)
    return subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)


def test_one_line_needs_no_service_and_leaves_only_the_results(folder):
    done = run(folder, None, "centrality", "toy.txt", "--out", "results/")
    assert done.returncode == 0, done.stderr
    assert "The highest-ranked nodes are 4, 5, 1" in done.stdout
    assert re.search(r"\n +4 +1 +1 +0\.2 +0\.22823", done.stdout)
    assert sorted(path.name for path in (folder / "results").iterdir()) == [
        *("job.json", "network.graphml", "network.svg", "nodes.csv"),
        *("provenance.json", "sets.csv", "top_nodes.svg"),
    ]
    assert json.loads((folder / "results/provenance.json").read_text())["seed"] == 1
    assert {path.name for path in folder.iterdir()} == {"toy.txt", "results", "temporary"}
    assert not any((folder / "temporary").iterdir())


def test_options_reach_a_service_with_tokens(folder, closed_service):
    (folder / "halves.csv").write_text(
        "node,half\n" + "".join(f"{n},{n > 4}\n" for n in range(1, 9))
    )
    options = "--read directed=true --attributes halves.csv --seed 7 --out ."
    params = "--param partition.method=given --param partition.attribute=half"
    done = run(folder, closed_service, "centrality", "toy.txt", *options.split(), *params.split())
    assert "8 nodes, 10 links, directed" in done.stderr
    job = json.loads((folder / "job.json").read_text())
    assert (job["seed"], job["owner"], job["summary"]["mixing"]) == (7, "ada", 0.1)
    assert f"/jobs/{job['id']}" in done.stderr


def test_names_stay_text_in_the_terminal(folder, service):
    (folder / "odd.csv").write_text(AWKWARD)
    printed = run(folder, service, "centrality", "odd.csv").stdout
    assert all(name in printed for name in ("<b>x</b>", "[red]x", "Åsa", r"\x1b[2Jgone"))
    assert "\x1b" not in printed


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("centrality absent.csv", "absent.csv: No such file"),
        ("centralty toy.txt", "Did you mean 'centrality'?"),
        ("centrality", "Give the file"),
        ("generate toy.txt", "takes no file"),
        ("partition toy.txt --param trails=3", "'trials'"),
        ("partition toy.txt --param trials", "KEY=VALUE"),
        ("partition toy.txt --read weight=9", "toy.txt: "),
        ("partition toy.txt --out toy.txt", "toy.txt: File exists"),
        (f"partition toy.txt --url 127.0.0.1:{free_port()}", "does not answer"),
    ],
    ids=range(9),
)
def test_an_error_is_one_line(folder, service, arguments, words):
    done = run(folder, service, *arguments.split())
    errors = [line for line in done.stderr.splitlines() if not line.startswith("Read toy.txt")]
    assert (done.returncode, done.stdout, len(errors)) == (1, "", 1)
    assert words in errors[0]


@pytest.mark.parametrize("embedded", [False, True])
def test_ctrl_c_cancels_the_job(folder, service, embedded):
    (folder / "slow.txt").write_text(link_list(planted_network(1, (30, 1500), (0.2, 0.002))))
    command = [*FLOWATLAS, "run", "partition", "slow.txt", "--param", "trials=10000"]
    variables = environment(folder, None if embedded else service)
    client = Process(command, folder / "log", cwd=folder, env=variables)
    try:
        eventually(lambda: re.search("searching for modules, .* left", client.output()), 300)
        family = client.family()
        client.signal_group(signal.SIGINT)
        assert client.wait(60) == 130
    finally:
        client.kill_group()
    assert client.output().endswith("The job is cancelled.\n")
    assert not psutil.wait_procs(family, timeout=5)[1]
    if not embedded:
        assert service.get("/v1/jobs").json()["items"][0]["status"] == "cancelled"


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        ("spreading", "seeds=007,7", {"seeds": ["007", "7"]}),
        ("spreading", "seeds=1e3", {"seeds": ["1e3"]}),
        ("spreading", 'seeds=["a,b"]', {"seeds": ["a,b"]}),
        ("spreading", "beta=auto", {"beta": "auto"}),
        ("seed_selection", "count=5", {"count": 5}),
        ("partition", "attribute=2020", {"attribute": "2020"}),
        ("centrality", "partition.two_level=True", {"partition": {"two_level": True}}),
        ("centrality", "sets.mine=1,2", {"sets": {"mine": ["1", "2"]}}),
        ("robustness", "fractions=0.5", {"fractions": [0.5]}),
        ("group_simulation", "new_members=3", {"new_members": 3}),
        ("group_simulation", "new_members=3,4", {"new_members": [3, 4]}),
    ],
)
def test_values_are_read_as_the_schema_asks(kind, text, expected):
    assert parameters([text], all_kinds()[kind].parameters.model_json_schema()) == expected


def test_the_recipes_run_and_save_what_they_say(folder, service):
    page = RECIPES.read_text()
    script = "".join(re.findall(r"```bash\n(.*?)```", page, re.S))
    subprocess.run(
        ["bash", "-ec", script], cwd=folder, env=environment(folder, service), check=True
    )
    promised = re.findall(r"`([\w-]+/\w+\.(?:csv|svg))`", page)
    assert len(promised) > 6
    assert [name for name in promised if not (folder / name).is_file()] == []
