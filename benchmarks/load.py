"""The service's delays: a small job, a restart, 1000 jobs from 20 clients, and 200 long polls."""

import json
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import numpy as np

from benchmarks.harness import measure, print_machine, print_table
from benchmarks.service import lab_service, running_service
from flowatlas_app.cli.example import NETWORK
from tests.service.client import Client, checked, url_of
from tests.service.processes import eventually

CLIENTS, JOBS_EACH, LONG_POLLS = 20, 50, 200
PAUSE_SECONDS = 0.1
SMALL = ("partition", {"two_level": True, "trials": 1})


def milliseconds(seconds, *percentiles):
    return " / ".join(f"{1000 * value:.0f}" for value in np.percentile(seconds, percentiles))


def main_job_times(service, network):
    def post_to_result():
        service.rows(service.run("centrality", network), "nodes")

    return [measure(post_to_result).seconds for _ in range(31)][1:]


def restart(service, network):
    service.kill_all()
    started = time.perf_counter()
    service.start_all()
    service.run("centrality", network)
    return time.perf_counter() - started


def many_jobs(service, network):
    """Each client submits all its jobs, reading a status after each, and then polls them."""

    everyone_ready = Barrier(CLIENTS)

    def client(number):
        reads, jobs = [], []
        with Client(service.url) as own:
            everyone_ready.wait()  # Making a client holds this process's interpreter for a while.

            def unfinished(job):
                read = measure(own.job, job)
                reads.append(read.seconds)
                return read.value["finished_at"] is None

            for index in range(JOBS_EACH):
                jobs.append(own.submit(SMALL[0], network, SMALL[1], number * JOBS_EACH + index))
                unfinished(jobs[-1])
                time.sleep(PAUSE_SECONDS)
            for job in jobs:
                while unfinished(job):
                    time.sleep(PAUSE_SECONDS)
        return jobs, reads

    with ThreadPoolExecutor(CLIENTS) as pool:
        whole = measure(lambda: list(pool.map(client, range(CLIENTS))))
    reads = [seconds for _, its_reads in whole.value for seconds in its_reads]
    lines = [json.loads(line) for line in service.logs().splitlines() if '"job_id"' in line]
    events = Counter((line["job_id"], line["message"], line.get("status")) for line in lines)
    once = sum(
        events[job["id"], "task claimed", None] == events[job["id"], "job ended", "succeeded"] == 1
        for jobs, _ in whole.value
        for job in jobs
    )
    return [f"{once} of {CLIENTS * JOBS_EACH}", f"{whole.seconds:.0f}", milliseconds(reads, 50, 99)]


def long_polls(service, network):
    """Time other people's requests while the polls wait on a job that is far from its end."""
    endless = service.submit("spreading_power", service.upload(ring(300_000)), {"runs": 10**6})
    eventually(lambda: service.job(endless)["progress"]["fraction"] > 0, 120)
    with ThreadPoolExecutor(LONG_POLLS) as pool, Client(service.url) as waiting:
        path = f"{url_of(endless)}?wait=300"
        polls = [pool.submit(waiting.get, path) for _ in range(LONG_POLLS)]
        time.sleep(3)
        reads = [measure(service.job, endless).seconds for _ in range(200)]
        jobs = [measure(service.run, SMALL[0], network, SMALL[1]).seconds for _ in range(5)]
        checked(service.post(f"{url_of(endless)}/cancel"))
        release = measure(lambda: {checked(poll.result())["status"] for poll in polls})
    assert release.value == {"cancelled"}
    return [milliseconds(reads, 50, 99), milliseconds(jobs, 50), f"{1000 * release.seconds:.0f}"]


def ring(nodes):
    return "".join(f"{node} {(node + 1) % nodes}\n" for node in range(nodes))


def column(start):
    with start() as service:
        network = service.upload(NETWORK)
        small = milliseconds(main_job_times(service, network), 50, 100)
        figures = [small, *many_jobs(service, network), *long_polls(service, network)]
        return [*figures, f"{restart(service, network):.1f}"]


ROWS = [
    "main job on 38 nodes, POST to table: median / worst of 30, ms",
    "jobs from 20 clients that succeeded exactly once",
    "time for them all, s",
    "status reads meanwhile: median / 99th percentile, ms",
    "status reads beside 200 long polls: median / 99th percentile, ms",
    "a small job beside them and their job: median, ms",
    "from their job's end to the last poll's reply, ms",
    "from a restart to the first result, s",
]

if __name__ == "__main__":
    print_machine()
    columns = [column(running_service), column(lab_service)]
    print_table(["", "embedded", "Postgres and Redis"], zip(ROWS, *columns, strict=True))
