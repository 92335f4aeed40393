"""What holds for a file of any format: wrappings, encodings, limits and damage."""

import bz2
import gzip
import io
import lzma
import random
import tarfile
import zipfile

import openpyxl
import pytest

from flowatlas_core.errors import InputError, LimitError
from flowatlas_core.formats import Limits, text
from flowatlas_core.formats.tables import reading as table_reading
from tests.core.formats.views import links_of, values_of, warned
from tests.format_samples import LINKS, TEXTS, mutated, network_files, parquet

FILES = network_files()


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def tarred(data):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:gz") as archive:
        member = tarfile.TarInfo("links")
        member.size = len(data)
        archive.addfile(member, io.BytesIO(data))
    return file.getvalue()


@pytest.mark.parametrize("name", FILES)
def test_each_format_is_told_from_its_content_in_any_wrapping(read, name):
    data = FILES[name]
    from_a_mac = zipped({"d/": "", "d/net": data, "__MACOSX/d/._net": "x", "d/.DS_Store": "x"})
    for file in (
        data,
        gzip.compress(data),
        bz2.compress(data),
        lzma.compress(data),
        tarred(data),
        from_a_mac,
    ):
        reading = read(file)
        assert reading.format == (name if name in TEXTS else "link_table")
        assert links_of(reading) == (dict.fromkeys(LINKS, 1) if name == "sif" else LINKS)
        assert not reading.network.directed


@pytest.mark.parametrize("name", TEXTS)
def test_encodings_and_line_ends_change_nothing(read, name):
    clean = read(TEXTS[name])
    for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"):
        for line_end in ("\r\n", "\r"):
            reading = read(TEXTS[name].replace("\n", line_end).encode(encoding))
            assert (links_of(reading), values_of(reading)) == (links_of(clean), values_of(clean))


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("size", [7, 23])
def test_the_ends_of_blocks_change_nothing(read, monkeypatch, name, size):
    clean = read(TEXTS[name])
    monkeypatch.setattr(text, "BLOCK_BYTES", size)
    monkeypatch.setattr(table_reading, "_ROWS_PER_PART", 4 if name == "matrix" else 2)
    reading = read(TEXTS[name].replace("\n", "\r\n"))
    assert (links_of(reading), values_of(reading)) == (links_of(clean), values_of(clean))


def test_quoted_lines_and_late_weights_span_blocks(read, refusal, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", 4)
    monkeypatch.setattr(table_reading, "_ROWS_PER_PART", 1)
    table = 'a,b\n"c\n\nd",b\nb,e,5\n'
    assert links_of(read(table)) == {("a", "b"): 1, ("b", "c\n\nd"): 1, ("b", "e"): 5}
    assert refusal(table + "f\n").line == 6
    gml = 'graph [ node [ id\n1 label "x\n\ny" ]\nedge [ source 1 target 1 weight\n{} ] ]'
    assert values_of(read(gml.format(2))) == {"label": ["x\n\ny"]}
    assert refusal(gml.format(-2)).line == 5


def test_an_encoding_is_declared_asked_for_or_warned_of(read, refusal):
    assert warned(read("Åsa Jörg".encode("cp1252")), "'encoding'")
    assert links_of(read("Иван Яна".encode("cp1251"), encoding="cp1251")) == {("Иван", "Яна"): 1}
    declared = TEXTS["graphml"].replace("?>", ' encoding="mac-roman"?>').encode("mac-roman")
    assert values_of(read(declared))["label"][0] == "Åsa Berg"
    mixed = refusal("Åsa Jörg\n".encode() + "é b\n".encode("cp1252"))
    assert (mixed.line, mixed.field) == (2, "encoding")
    assert refusal("a b", encoding="zlib").field == "encoding"


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (b" \n\n", "empty"),
        (b"# only a comment\n", "empty"),
        (b"\x89PNG\r\n", "image"),
        (b"\x01\x00\x00\x07" * 9, "binary"),
        (b"alpha beta\ngamma\x00 delta\n" * 2, "Line 2: the text holds a NUL"),
        (b"target,weight\na,1\n", "two ends"),
        (b"Id,Label\n1,a\n", "table of nodes"),
        (b",a,b,note\na,0,1,x\nb,1,0,y\n", "'x'"),
        (b"<!DOCTYPE html><html>", "web page"),
        (b'<?xml version="1.0"?><xgmml/>', "neither GraphML nor GEXF"),
        (b"digraph G {\na -> b\n}", "DOT"),
        (b"dl n=2\ndata:\n0 1\n1 0", "UCINET"),
        (b'1:1 0.5 "a" 1\n1:2 0.5 "b" 2\n', "partition"),
        (gzip.compress(b"a b\n" * 99)[:-9], "cut off"),
        (zipped({"nodes.csv": "a", "edges.csv": "a b"}), "'nodes.csv', 'edges.csv'"),
        (FILES["xlsx"][:999], "cut off"),
        (FILES["parquet"][:-9], "cut off"),
        *((FILES[name][:-9], "cut off") for name in ("gml", "gexf", "node_link")),
        (FILES["matrix_market"][:-6], "cut off"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(refusal, file, words):
    assert words in str(refusal(file))


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("limit", ["nodes", "links"])
def test_counts_are_limited_in_every_format(read, refusal, name, limit):
    assert read(FILES[name], Limits(**{limit: 4})).network.link_count == 4
    assert f"FLOWATLAS_MAX_{limit.upper()}" in str(refusal(FILES[name], Limits(**{limit: 3})))


def far_corner():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "a"
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    ("file", "limits", "setting"),
    [
        (gzip.compress(b"a b\n" * 10**6), Limits(unpacked_bytes=10**5), "UNPACKED_BYTES"),
        (zipped({"a": b"a b\n" * 10**6}), Limits(unpacked_bytes=10**5), "UNPACKED_BYTES"),
        (
            parquet({"a": ["x" * 999] * 999, "b": [1] * 999}),
            Limits(unpacked_bytes=10**5),
            "UNPACKED_BYTES",
        ),
        (far_corner(), Limits(), "UNPACKED_BYTES"),
        ("*Vertices 2000000000\n*Edges\n1 2", Limits(), "NODES"),
        (
            "%%MatrixMarket matrix coordinate pattern general\n2000000000 9 1\n1 2",
            Limits(),
            "NODES",
        ),
        ("a b\n" + "c" * 999 + " d", Limits(line_bytes=99), "LINE_BYTES"),
        (f'<gexf><graph a="{"x" * 999}"/></gexf>', Limits(line_bytes=99), "LINE_BYTES"),
        (f'{{"links": [["{"x" * 999}", "b"]]}}', Limits(line_bytes=99), "LINE_BYTES"),
        ("graph [ " + "a [ " * 10**5, Limits(), "NESTING"),
        ("<graphml>" + "<a>" * 10**5, Limits(), "NESTING"),
        ("[" * 10**5, Limits(), "NESTING"),
        ('{"x": ' + "[" * 200 + "]" * 200 + "}", Limits(), "NESTING"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isupper() else "",
)
def test_a_file_past_a_limit_is_refused_by_its_name(refusal, file, limits, setting):
    error = refusal(file, limits)
    assert isinstance(error, LimitError)
    assert f"FLOWATLAS_MAX_{setting}" in str(error)


@pytest.mark.parametrize("declaration", ['"expanded"', 'SYSTEM "entity.txt"'])
def test_xml_entities_are_never_expanded(refusal, declaration):
    graph = '<graphml><graph><edge source="a" target="b">&e;</edge></graph></graphml>'
    assert "never expanded" in str(
        refusal(f"<!DOCTYPE graphml [<!ENTITY e {declaration}>]>{graph}")
    )


@pytest.mark.parametrize("name", FILES)
def test_a_mutated_file_gives_a_sound_network_or_an_input_error(read, name):
    generator, refused = random.Random(name), 0
    for _ in range(120):
        try:
            network = read(mutated(FILES[name], generator), Limits(nodes=10**4)).network
        except InputError:
            refused += 1
            continue
        assert len(network.ids.unique()) == network.node_count > network.targets.max()
        assert 0 < network.weights.min() <= network.weights.sum() < float("inf")
    assert refused
