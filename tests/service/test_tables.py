"""Tables as JSON, CSV, TSV and Parquet."""

import csv
import hashlib
import io
import struct

import pyarrow as pa
import pytest

from flowatlas_worker.store.digests import table_sha256
from tests.service.client import checked, problem, url_of

ROWS = 300_000
TEXTS = ["=1+1", '5" disk, old', "-7", "", None, "Åsa\tb\nc"]


@pytest.fixture(scope="module")
def job(probed):
    return probed.run("probe", params={"rows": ROWS})


def columns_of(content, delimiter=","):
    rows = csv.reader(io.StringIO(content.decode(), newline=""), delimiter=delimiter)
    return {name: cells for name, *cells in zip(*rows, strict=True)}


def test_json_has_null_for_what_is_not_finite(probed, job):
    rows = probed.rows(job, "odd")

    assert [row["=text"] for row in rows] == TEXTS
    assert [row["number"] for row in rows] == [0.1, None, None, -2.5, None, 1e-300]
    assert (rows[0]["list"], rows[0]["time"]) == (["a", "b"], "2024-02-29T12:00:00Z")
    assert (job["summary"]["undefined"], job["summary"]["count"]) == (None, 7)


@pytest.mark.parametrize(("extension", "delimiter"), [("csv", ","), ("tsv", "\t")])
def test_text_files_guard_formulas_unless_verbatim(probed, job, extension, delimiter):
    path = f"{job['tables']['odd']}.{extension}"
    guarded = columns_of(probed.download(path), delimiter)
    verbatim = columns_of(probed.download(f"{path}?verbatim=true"), delimiter)

    assert verbatim["=text"] == [text or "" for text in TEXTS]
    assert guarded["'=text"] == ["'=1+1", *verbatim["=text"][1:]]
    assert guarded["number"] == ["0.1", "", "", "-2.5", "", "1e-300"]
    assert guarded["flag"][:3] == ["true", "false", ""]
    assert guarded["list"][:3] == ['["a","b"]', "[]", ""]
    assert guarded["time"][1] == "2024-02-29T12:00:01Z"


def test_a_long_table_is_whole_in_pages_and_files(probed, job):
    numbers = list(range(ROWS))
    first = checked(probed.get(job["tables"]["long"]))

    assert (first["columns"], len(first["rows"]), first["total"]) == (["number"], 1000, ROWS)
    assert [row["number"] for row in probed.rows(job, "long", limit=100_000)] == numbers
    assert probed.table(job, "long")["number"].to_pylist() == numbers
    assert probed.download(f"{job['tables']['long']}.csv").split()[1:] == [
        b"%d" % n for n in numbers
    ]
    assert probed.rows(job, "long", offset=ROWS) == []


def test_sorting_holds_across_pages_and_puts_undefined_last(probed, job):
    falling = probed.rows(job, "odd", sort="-=text", limit=2)
    top = probed.download(f"{job['tables']['long']}.csv?sort=-number&limit=2")

    assert [row["=text"] for row in falling] == [*sorted(set(TEXTS) - {None}, reverse=True), None]
    assert top == b"number\n299999\n299998\n"


def test_an_empty_table_keeps_its_columns(probed):
    job = probed.run("probe", params={"rows": 0})

    assert probed.download(f"{job['tables']['long']}.csv?sort=number") == b"number\n"
    assert probed.table(job, "long").column_names == ["number"]
    assert probed.rows(job, "long") == []


def test_a_wrong_name_is_explained(probed, job):
    tables = f"{url_of(job)}/tables"

    assert "Did you mean 'long'?" in problem(probed.get(f"{tables}/lung.csv"), 404)["detail"]
    assert "Did you mean 'number'?" in problem(probed.get(f"{tables}/odd?sort=-nmber"))["detail"]
    assert problem(probed.get(f"{tables}/odd?limit=100001"))["field"] == "limit"
    problem(probed.get(f"{tables}/hidden"), 404)


def test_a_hash_is_of_the_bytes_that_stored_jobs_were_hashed_by():
    table = pa.table({"node": ["é", None], "flow": [0.5, 2.0]})
    # Names and rows. Then each column's null bits and values; for text, its lengths come first.
    node = b"\x40" + b"\x00" + struct.pack("<q", 2) + "é".encode()
    flow = b"\x00" + struct.pack("<2d", 0.5, 2.0)

    assert table_sha256(table) == hashlib.sha256(b'[["node", "flow"], 2]' + node + flow).hexdigest()


def test_a_hash_follows_the_values_and_not_their_layout():
    def hashed(values):
        return table_sha256(pa.table({"column": values}))

    plain = hashed(["ab", "c", None])
    assert plain == hashed(pa.chunked_array([["ab"], ["c", None]], pa.large_string()))
    assert plain == hashed(pa.array(["x", "ab", "c", None]).slice(1).dictionary_encode())
    assert hashed(pa.array([1, 2], pa.int32())) == hashed([1, 2])
    different = [
        ["ab", "c", None],
        ["a", "bc", None],
        ["ab", None, "c"],
        [1, 2],
        [2, 1],
        [1.0, 2.0],
    ]
    assert len({hashed(values) for values in different}) == len(different)
