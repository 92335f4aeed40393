"""A large job's pieces are shared among workers, and share them with other jobs."""

import os
import signal

import psutil

from flowatlas_core.randomness import stream
from tests.service.client import url_of
from tests.service.processes import eventually


def expected_draws(count, seed=1):
    return [{"piece": index, "draw": stream(seed, index).random()} for index in range(count)]


def test_a_lost_piece_is_redone_alone(probed, gate):
    job = probed.submit("probe", params={**gate.params, "pieces": 8, "gated_piece": 2}, seed=4)
    stuck = gate.reached(2)
    assert gate.reached(7) != stuck  # the other slot has taken all the rest
    eventually(lambda: probed.job(job)["progress"]["fraction"] > 0.8)
    os.kill(stuck, signal.SIGKILL)
    gate.reached(2, times=2)
    gate.open()

    assert probed.rows(probed.succeeded(job), "draws") == expected_draws(8, seed=4)
    assert [len(gate.visitors(piece)) for piece in range(8)] == [1, 1, 2, 1, 1, 1, 1, 1]
    assert len(gate.visitors("prelude")) == 1
    assert probed.provenance(job)["attempts"] == 2


def test_a_small_job_does_not_wait_behind_a_sweep(probed, gate):
    params = {**gate.params, "gated_piece": -1, "pieces": 5000, "piece_seconds": 0.2}
    sweep = probed.submit("probe", params=params)
    eventually(lambda: len({pid for piece in range(200) for pid in gate.visitors(piece)}) == 2)

    probed.succeeded(probed.submit("probe"), 30)
    before = probed.job(sweep)["progress"]["fraction"]
    eventually(lambda: probed.job(sweep)["progress"]["fraction"] > before)
    assert probed.post(f"{url_of(sweep)}/cancel").json()["status"] == "cancelled"


def test_a_small_job_does_not_wait_for_a_long_piece_either(probed, gate):
    params = {**gate.params, "gated_piece": -1, "pieces": 4, "piece_seconds": 3600}
    sweep = probed.submit("probe", params=params)
    holders = {gate.reached(0), gate.reached(1)}

    for _ in range(2):
        assert probed.succeeded(probed.submit("probe"), 30)["summary"]["pid"] not in holders
    assert [len(gate.visitors(piece)) for piece in range(4)] == [1, 1, 0, 0]
    probed.delete(url_of(sweep))
    eventually(lambda: not any(map(psutil.pid_exists, holders)))


def test_pieces_reach_every_worker_and_outlive_one(own_service, gate):
    service = own_service("postgres", workers=1)
    service.start_all()
    job = service.submit("probe", params={**gate.params, "pieces": 6, "gated_piece": 0})
    first = gate.reached(0)
    service.start("worker", threads=2)
    assert gate.reached(5) != first
    assert service.worker.stop() == 0
    gate.open()

    assert service.rows(service.succeeded(job), "draws") == expected_draws(6)
    assert len(service.provenance(job)["workers"]) == 2
