import gzip
from datetime import UTC, date, datetime

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from flowatlas_core.errors import InputError, LimitError
from flowatlas_core.formats import Limits
from flowatlas_core.groups.log import LogFacts, LogOptions, describe_log, read_log

DAY = datetime(2020, 3, 25, tzinfo=UTC)
MOMENT = datetime(2020, 3, 25, 14, 30, tzinfo=UTC)


@pytest.fixture
def read(tmp_path):
    def read(content, limits=None, **options):
        path = tmp_path / "upload"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_log(path, LogOptions(**options), limits or Limits())

    return read


def with_times(*times):
    return "member\tgroup\ttime\n" + "".join(f"m{i}\tg\t{t}\n" for i, t in enumerate(times))


def rows(log):
    return [tuple(row.values()) for row in log.to_pylist()]


@pytest.mark.parametrize(
    "text",
    [
        *("2020-03-25", "2020/3/25", "2020.03.25", "20200325", "25/03/2020", "3/25/2020"),
        *("25.03.2020", "25. 3. 2020", "25-03-20", "25 March 2020", "25-Mar-20", "2020-Mar-25"),
        *("March 25th, 2020", "Wednesday, Mar. 25, 2020", "25. März 2020", "25 de marzo de 2020"),
        *("43915", "3/25/2020 12:00 AM", "2020-03-24T24:00:00"),
    ],
)
def test_spellings_of_a_day(read, text):
    assert read(with_times(text))[0]["time"].to_pylist() == [DAY]


@pytest.mark.parametrize(
    "text",
    [
        *("2020-03-25T14:30:00", "2020-03-25 14:30", "2020-03-25T14:30:00.000000000Z"),
        *("2020-03-25T16:30:00+02:00", "2020-03-25 09:00:00 -0530", "2020-03-25 14:30:00 UTC"),
        *("2020-03-26 00:30:00+10", "2020-03-25T15:30+01:00[Europe/Paris]", "20200325T143000Z"),
        *("20200325143000", "3/25/2020 2:30:00 PM", "25.03.2020, 14:30:00,0"),
        *("March 25, 2020 at 2:30\u202fp.m.", "Wed, 25 Mar 2020 14:30:00 GMT"),
        *("Wed Mar 25 14:30:00 +0000 2020", "Wed Mar 25 14:30:00 2020"),
        "Wed Mar 25 2020 15:30:00 GMT+0100 (Central European Standard Time)",
        *("1585146600", "1585146600.0", "1585146600000", "1585146600000000000", "1.5851466e9"),
        *("43915.604167", "43915,604167"),
    ],
)
def test_spellings_of_a_moment(read, text):
    assert read(with_times(text))[0]["time"].to_pylist() == [MOMENT]


@pytest.mark.parametrize("text", ["2020-03", "03/2020", "March 2020", "202003"])
def test_a_month_is_its_first_day(read, text):
    assert read(with_times(text))[0]["time"].to_pylist() == [DAY.replace(day=1)]


def test_spellings_may_be_mixed(read):
    log, _ = read(with_times("2020-03-25", "25 Mar 2020 14:30", "2020-03-25T15:30+01:00"))
    assert log["time"].to_pylist() == [DAY, MOMENT, MOMENT]


def test_small_whole_numbers_are_steps(read):
    log, warnings = read(with_times(3, -1, "40000.0"))
    assert (log["time"].type, log["time"].to_pylist(), warnings) == (pa.int64(), [-1, 3, 40000], [])


def test_the_time_format_overrides_the_guess(read):
    assert "time_format=step" in read(with_times(43915))[1][0]
    assert read(with_times(43915), time_format="step")[0]["time"].to_pylist() == [43915]
    log, _ = read(with_times(-86400), time_format="unix_seconds")
    assert log["time"].to_pylist() == [datetime(1969, 12, 31, tzinfo=UTC)]


def test_the_order_of_day_and_month_is_never_guessed(read):
    def months(*times, **options):
        return [time.month for time in read(with_times(*times), **options)[0]["time"].to_pylist()]

    with pytest.raises(InputError, match="day_first") as refusal:
        months("01/01/2020", "03/04/2020")
    assert (refusal.value.line, refusal.value.field) == (3, "day_first")
    assert months("03/04/2020", day_first=True) == [4]
    assert months("03/04/2020", day_first=False) == [3]
    assert months("03/04/2020", "25/04/2020") == [4, 4]
    assert months("03/04/2020", "04/25/2020") == [3, 4]
    assert months("2020/03/04", day_first=True) == [3]


@pytest.mark.parametrize(
    ("good", "bad", "message"),
    [
        ("2020-03-25", "soon", "'soon' is no date"),
        ("2020-03-25", "", "time in column 'time' is missing"),
        ("2020-03-25", "2021-02-29", "no day of the calendar"),
        ("2020-03-25", "0001-01-01", "outside the years"),
        ("2020-03-25", "2020-03-25 25:00", "no valid time of day"),
        ("2020-03-25", "2020-03-25 10:00 CST", "zone 'CST'"),
        ("2020-03-25", "7", "'7' is no date"),
        ("25/03/2020", "03/25/2020", "day_first"),
        ("1585146600", "0", "another magnitude"),
        ("1585146600", "1585146600000", "another magnitude"),
        ("1585146600", "NA", "no number"),
        ("1", "2.5", "whole step"),
    ],
)
def test_a_bad_time_is_refused_with_its_line(read, good, bad, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(with_times(good, good, bad, good))
    assert refusal.value.line == 4


def test_repeats_keep_the_earliest_time_and_ids_stay_apart(read):
    log, warnings = read("1,1,5\n007,1,4\n1,1,2\n7,NA,9\n1,1,3\n")
    assert rows(log) == [("1", "1", 2), ("007", "1", 4), ("7", "NA", 9)]
    assert describe_log(log) == LogFacts(members=3, groups=2, memberships=3, first=2, last=9)
    assert len(warnings) == 1
    assert "2 rows" in warnings[0]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Åsa,chess,2020-03-25\n", {}),
        ("2020-03-25 Åsa chess\n", {}),
        ("1585094400 Åsa chess\n", {}),
        ("% bip unweighted\nÅsa chess 1 1585094400\n", {}),
        ("Joined At,Role,Group ID,User\n2020-03-25,chair,chess,Åsa\n", {}),
        (",member,group,time\n0,Åsa,chess,2020-03-25\n", {}),
        ("wer,wo,wann\nÅsa,chess,2020-03-25\n", {}),
        ("a,b,c\nchess,2020-03-25,Åsa\n", {"member": "c", "group": "1", "time": "b"}),
        ("group,user,time\nÅsa,chess,2020-03-25\n", {"member": "group"}),
        ("Clubs\r\n\r\nMember;Group;Date\r\nÅsa;chess;25.03.2020\r\n;;\r\n".encode("cp1252"), {}),
        ("member\tgroup\ttime\nÅsa\tchess\t43915\n".encode("utf-16"), {}),
        (gzip.compress("Åsa,chess,2020-03-25\n".encode(), mtime=0), {}),
    ],
)
def test_layouts(read, content, options):
    assert rows(read(content, **options)[0]) == [("Åsa", "chess", DAY)]


def test_dates_in_workbooks_and_parquet(read, tmp_path):
    path = tmp_path / "saved"
    book = openpyxl.Workbook()
    book.active.append(["member", "group", "time"])
    book.active.append([1, 2, date(2020, 3, 25)])
    book.active.append([3, 2, MOMENT.replace(tzinfo=None)])
    book.save(path)
    log, _ = read(path.read_bytes())
    assert rows(log) == [("1", "2", DAY), ("3", "2", MOMENT)]
    pq.write_table(log, path)
    assert read(path.read_bytes())[0] == log


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("a,b\nc,d\na,d\n", {}, "three columns"),
        ("member,group\na,b\n", {}, "three columns"),
        ("a,b,1,2\nc,b,1,3\n", {}, "Pass 'time'"),
        ("member,group,time\na,,1\n", {}, "Line 2: the group"),
        ("member,group,time\na,b,1\n", {"time": "tme"}, "Did you mean 'time'"),
        ("a,b,1\n", {"member": "1", "group": "1"}, "different columns"),
        ("member,group,time\n", {}, "header alone"),
    ],
)
def test_refusals(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize("limit", ["links", "nodes"])
def test_the_file_limits_hold(read, limit):
    with pytest.raises(LimitError, match=f"FLOWATLAS_MAX_{limit.upper()}"):
        read(with_times(1, 2, 3), Limits(**{limit: 2}))
