from threading import Event

import pytest

from flowatlas_core.progress import Progress
from flowatlas_core.threads import map_on_threads


@pytest.mark.parametrize("threads", [1, 3])
def test_results_come_in_order(threads):
    squares = map_on_threads(lambda index, _: index**2, 50, threads)
    assert list(squares) == [index**2 for index in range(50)]


def test_a_failure_stops_the_other_pieces():
    def piece(index, progress):
        if index == 1:
            raise KeyError(index)
        for _ in range(2000):
            progress(0.5)
            Event().wait(0.005)
        finished.append(index)

    finished = []
    with pytest.raises(KeyError):
        list(map_on_threads(piece, 20, 2))
    assert finished == []


def test_parts_report_fractions_of_the_whole():
    reports = []
    Progress(lambda *report: reports.append(report)).part(0.5, 1, "late").step(1, 2)(0.5)
    assert reports == [(0.5, "late"), (0.75, "late"), (0.875, "late")]
