"""The compose file, as far as it can be tried without a Docker engine, and backups."""

import os
import re
import subprocess
import sys
from pathlib import Path

import yaml

from tests.service.client import checked, problem, url_of
from tests.service.processes import Process, eventually, free_port
from tests.service.samples import TRIANGLES
from tests.service.servers import postgres_program

ROOT = Path(__file__).parents[2]
COMPOSE = ROOT / "docker-compose.yml"


def compose_services(**variables):
    """Read the file as Compose does, with `${NAME:-default}` and `${NAME:?error}`."""

    def value(match):
        name, sign, fallback = match.groups()
        return variables[name] if sign == "?" else variables.get(name, fallback)

    return yaml.safe_load(re.sub(r"\$\{(\w+):([-?])(.*?)\}", value, COMPOSE.read_text()))[
        "services"
    ]


def test_the_compose_file_is_valid_and_closed():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    subprocess.run([*check, COMPOSE], check=True)
    services = compose_services(POSTGRES_PASSWORD="p", REDIS_PASSWORD="r")

    assert set(re.findall(r"\$\{\w*PASSWORD(..)", COMPOSE.read_text())) == {":?"}
    assert [name for name, service in services.items() if "ports" in service] == ["api"]
    assert [name for name, service in services.items() if "healthcheck" not in service] == [
        "migrate"
    ]
    assert "container_name" not in services["worker"]  # which would forbid --scale
    assert re.findall(r"^USER (.*)", (ROOT / "Dockerfile").read_text(), re.MULTILINE) == [
        "flowatlas"
    ]


def test_the_compose_services_run_with_their_own_commands(own_service, postgres):
    services = compose_services(POSTGRES_PASSWORD="f00d", REDIS_PASSWORD="cafe")
    here, redis_port = own_service("embedded"), free_port()
    database = services["postgres"]["environment"]
    postgres.execute(
        "CREATE USER {POSTGRES_USER} PASSWORD '{POSTGRES_PASSWORD}'".format(**database)
    )
    postgres.execute("CREATE DATABASE {POSTGRES_DB} OWNER {POSTGRES_USER}".format(**database))

    def on_this_machine(text):
        text = text.replace("@postgres:5432", f"@127.0.0.1:{postgres.port}")
        text = text.replace("@redis:6379", f"@127.0.0.1:{redis_port}")
        text = text.replace("redis-cli", f"redis-cli\0-p\0{redis_port}")
        return re.sub(r"(^|:)8000\b", rf"\g<1>{here.port}", text)

    def launch(name, command):
        environment = {
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
            "PGPORT": str(postgres.port),
            "no_proxy": "*",
            **{key: on_this_machine(text) for key, text in services[name]["environment"].items()},
        }
        words = "\0".join(map(on_this_machine, command)).split("\0")
        log = here.folder / f"{name}-{len(here.processes)}.log"
        here.processes.append(
            Process(words, log, env=here.environment | environment, cwd=here.folder)
        )
        return here.processes[-1]

    def healthy(name):
        process = launch(name, services[name]["healthcheck"]["test"][1:])
        return process.wait(60) == 0

    launch(
        "redis", [*services["redis"]["command"], "--bind", "127.0.0.1", "--port", str(redis_port)]
    )
    eventually(lambda: healthy("postgres") and healthy("redis"))
    assert launch("migrate", services["migrate"]["command"]).wait(120) == 0
    assert not healthy("worker")
    for name in ("api", "worker", "worker"):
        launch(name, services[name]["command"])
    here.await_ready(workers=2)
    assert healthy("api")
    assert healthy("worker")

    problem(here.get("/v1/jobs"), 401)  # It listens beyond loopback, so even before any token.
    creation = launch("api", ["flowatlas", "token", "create", "ada"])
    assert creation.wait(60) == 0
    here.headers["Authorization"] = f"Bearer {creation.output().strip()}"
    assert here.run("centrality", here.upload(TRIANGLES))["owner"] == "ada"


def test_a_dump_is_a_whole_backup(own_service, gate, tmp_path):
    old, new = own_service("postgres", lease_seconds=3), own_service("postgres")
    old.start_all()
    ada = old.client_of("ada")
    network = ada.upload(TRIANGLES)
    ada.add_attributes(network, "id,team\na,red\n")
    finished, running = ada.run("partition", network), ada.submit("probe", params=gate.params)
    gate.reached()
    paths = [url_of(finished), f"{url_of(finished)}/provenance", *finished["tables"].values()]
    paths += [f"{url_of(network)}/{part}" for part in ("files/original", "tables/nodes")]
    before = [ada.download(path) for path in paths]

    dump, variable = tmp_path / "flowatlas.dump", "FLOWATLAS_DATABASE_URL"
    subprocess.run(
        [postgres_program("pg_dump"), "-Fc", "-f", dump, old.environment[variable]], check=True
    )
    old.kill_all()
    restore = [postgres_program("pg_restore"), "--no-owner", "--single-transaction"]
    subprocess.run([*restore, "-d", new.environment[variable], dump], check=True)
    gate.open()
    new.start_all()
    new.headers.update(ada.headers)

    assert [new.download(path) for path in paths] == before
    new.succeeded(running, 60)
    assert checked(new.post(f"{url_of(finished)}/rerun?wait=60"), 202)["reproduces"]["identical"]
