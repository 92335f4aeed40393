import pyarrow as pa
import pytest

from tests.core.formats.views import links_of, pairs_of, values_of, warned
from tests.format_samples import LINKS, ROWS, parquet, workbook

CLEAN = {("a", "b"): 1.5, ("b", "c"): 2.0}


@pytest.mark.parametrize(
    "text",
    [
        "a b 1.5\nb c 2",
        "  a \t b   1.5 \n\n\nb\tc 2  \n",
        "a\tb\t1.5\nb c 2\n",
        "a|b|1.5\nb|c|2\n",
        "a b 1,5\nb c 2\n",
        "a b 1,5\nb c 2,0\n",
        "a\tb\t1,5\nb\tc\t2\n",
        "a;b;1,5\nb;c;2,0\n",
        'a,b,"1,5"\nb,c,2\n',
        '"a" , "b", "1.5"\n"b","c","2"\n',
        '"a" "b" 1.5\n"b" "c" 2\n',
        "a,b,1.5,,\n,,,,\nb,c,2,,\n",
        "a\xa0,b,1.5\nb,c,2\n",
        "# note, with; marks\na b 1.5 # strong\n% more\n#a c 9\nb c 2\n",
        "sep=;\na;b;1.5\nb;c;2\n",
        " SOURCE ,target,Weight\na,b,1.5\nb,c,2\n",
        "Weight,Target,Id,Source,Label\n1.5,b,0,a,\n2,c,1,b,x\n",
        "node1 node2 weight\na b 1.5\nb c 2\n",
        "Gene A\tGene B\tcombined_score\na\tb\t1.5\nb\tc\t2\n",
        "boss,worker,hours\na,b,1.5\nb,c,2\n",
        "# target source weight\nb a 1.5\nc b 2\n",
        "#source,target,weight\na,b,1.5\nb,c,2\n",
        "#,source,target,weight\n1,a,b,1.5\n2,b,c,2\n",
        ",source,target,weight\n0,a,b,1.5\n1,b,c,2\n",
        ",u,v,w\n0,a,b,1.5\n1,b,c,2\n",
        '"from" "to" "weight"\n"1" "a" "b" 1.5\n"2" "b" "c" 2\n',
        "Contacts, spring 2024\nExported today\n\nfrom;to;weight\na;b;1,5\nb;c;2\n",
        "Contacts,,\n,,\nsource,target,weight\na,b,1.5\nb,c,2\n",
        "Contacts of 2024\nsource target weight\na b 1.5\nb c 2\n",
        "Contacts\na,b,1.5\nb,c,2\n",
        "source,target,weight\na,b,1.5\n\ufeffsource,target,weight\nb,c,2\n",
        "a b {'weight': 1.5, 'kind': 'x y'}\nb c {'weight': np.float64(2.0)}\n",
    ],
)
def test_a_table_as_people_save_it_reads_like_the_clean_one(read, text):
    assert links_of(read(text)) == CLEAN


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("New York,Los Angeles\nLos Angeles,San Jose", "Los Angeles-New York Los Angeles-San Jose"),
        ("Ann Lee,Bob Ray\nBob Ray,Cy", "Ann Lee-Bob Ray Bob Ray-Cy"),
        ("Doe, J;Roe, K\nRoe, K;Poe, E\n", "Doe, J-Roe, K Poe, E-Roe, K"),
        ('"Doe, J" "Roe, K"\n', "Doe, J-Roe, K"),
        ("Doe, J\tRoe, K\n", "Doe, J-Roe, K"),
        ('"Weird Al" Y,b\n5" disk,b\n', '"Weird Al" Y-b 5" disk-b'),
        ("sp|P1 sp|P2\nsp|P2 sp|P3\n", "sp|P1-sp|P2 sp|P2-sp|P3"),
        ("#data,#python\nrust,#data\n", "#data-#python #data-rust"),
        ("#data,ann\n#rust,ann\n", "#data-ann #rust-ann"),
        ("node1 node2\nnode2 node3\n", "node1-node2 node2-node3"),
        ("source a\na sink\n", "a-sink a-source"),
        ("go from\nfrom to\nto go\n", "from-go from-to go-to"),
        ("alice 1\nbob 2\n", "1-alice 2-bob"),
        ("u v\n1 2\n2 3\n", "1-2 2-3"),
        ("My small network\n1 2\n2 3\n", "1-2 2-3"),
        ("PAR1 TP53\n", "PAR1-TP53"),
        ("graph theory\ntheory proof\n", "graph-theory proof-theory"),
        ("<a> <b>\n<b> <c>\n", "<a>-<b> <b>-<c>"),
        ("0 1 2\n1 2 1\n2 0 4\n", "0-1 0-2 1-2"),
        ("1 2 1\n2 3 1\n3 1 1\n", "1-2 1-3 2-3"),
        ("3 2\n2 1\n1 3\n3 4\n", "1-2 1-3 2-3 3-4"),
        ("2 1\n", "1-2"),
        ("ann film 5\nbob film 3\n", "ann-film bob-film"),
    ],
)
def test_ids_that_look_like_syntax_stay_ids(read, text, pairs):
    reading = read(text)
    assert (reading.format, pairs_of(reading)) == ("link_table", pairs)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("a b\nc\nd e\n", 2, "target in column 2 is missing"),
        ("source,target\n\n# note\n,b\n", 4, "source in column 'source' is missing"),
        ('source,target\n"a\nb",c\nd,\n', 4, "missing"),
        ("source,target,weight\na,b,1\nb,c,0,5\n", 3, "4 cells, but the header has 3"),
        ('a,b\n"c,d\ne,f\n', 2, "never closed"),
        ("a b heavy\nb c 1\n", 1, "'heavy'"),
        ("a\tb\t1,250\nb\tc\t2\n", 1, "decimal=point or decimal=comma"),
        ("a;b;2\nb;c;1.250\n", 2, "decimal=point or decimal=comma"),
        ("a;b;0.5\nb;c;0,25\n", 2, "another decimal mark"),
        ("20 1 2 x y\n40 1 3 x y\n", 1, "'source' and 'target'"),
        ("a b c d\nb c\nc d\n", 1, "adjacency_list"),
        ("Ann Lee Bob\nBob Cy\n", 1, "'delimiter'"),
        ("a\nb\n", 1, "two ends"),
        ("(1, 2)\n(2, 3)\n", 1, "brackets"),
    ],
)
def test_a_faulty_or_ambiguous_row_is_named(refusal, text, line, words):
    error = refusal(text)
    assert error.line == line
    assert words in str(error)


@pytest.mark.parametrize(
    ("text", "options", "weight"),
    [
        ("a\tb\t1,250", {"decimal": "comma"}, 1.25),
        ("a\tb\t1,250", {"decimal": "point"}, 1250),
        ("a;b;1.250", {"decimal": "comma"}, 1250),
        ("a;b;1,250", {}, 1.25),
        ("a;b;1.250,5", {}, 1250.5),
        ("a;b;1 250,5", {}, 1250.5),
        ('a,b,"1,250.5"', {}, 1250.5),
        ("a,b,1.250", {}, 1.25),
        ("a,b,+1E3", {}, 1000),
    ],
)
def test_decimal_marks_and_thousands(read, text, options, weight):
    assert links_of(read(text, **options)) == {("a", "b"): weight}


def test_columns_are_chosen_by_name_or_number(read, refusal):
    text = "when,who,whom,hours,cost\n1,a,b,1.5,7\n2,b,c,2,8\n"
    assert links_of(read(text, source="Who", target="whom", weight="hours")) == CLEAN
    assert links_of(read(text, source="2", target="3", weight="4")) == CLEAN
    assert warned(read(text), "'source' and 'target'")
    error = refusal(text, source="who", target="whom", weight="huors")
    assert (error.field, "Did you mean 'hours'" in str(error)) == ("weight", True)
    assert "different columns" in str(refusal(text, source="2", target="who"))


def test_line_breaks_that_curl_removed_are_pointed_out(read, refusal):
    assert warned(read("1 22 3"), "--data-binary")
    assert warned(read("a bb cc d"), "--data-binary")
    assert "--data-binary" in str(refusal("a,bb,c"))
    assert not read("1 22 3\n").warnings


def test_a_year_is_not_taken_for_a_weight(read):
    reading = read("source,target,year\na,b,2020\n")
    assert not reading.network.weighted
    assert warned(reading, "'year'")


def test_header_settles_an_unusual_first_row(read):
    text = "Manager,Employee\na,b\nb,c\nc,a\n"
    assert warned(read(text), "header=true")
    assert pairs_of(read(text, header=True)) == "a-b a-c b-c"
    assert pairs_of(read("from,to\na,to\n", header=False)) == "a-to from-to"
    assert warned(read("Contacts 2024\n\na b\nb c\n"), "header=true")
    assert warned(read("4 5\n1 2\n2 3\n3 4\n4 1\n1 3\n"), "header=true")


def test_gephis_type_column_declares_direction(read):
    assert read("Source,Target,Type\na,b,Directed\n").network.directed
    assert not read("Source,Target,Type\na,b,friend\n").network.directed
    assert pairs_of(read("Source,Target,Type\nb,a,Directed\nb,c,Undirected\n")) == "b-a b-c c-b"


def test_konect_and_snap_headers(read, refusal):
    assert links_of(read("% asym posweighted\n% 1 2 2\n2 1\t3 1700000000\n")) == {("2", "1"): 3}
    assert not read("% sym unweighted\n1 2 1 1700000000\n").network.weighted
    two_mode = read("% bip unweighted\n1 1\n2 1\n")
    assert pairs_of(two_mode) == "a:1-b:1 a:2-b:1"
    assert values_of(two_mode) == {"side": ["a", "a", "b"], "label": ["1", "2", "1"]}
    assert "over time" in str(refusal("% sym dynamic\n1 2 1 5\n1 2 -1 6\n"))
    snap = "# Directed graph: x.txt\n# Nodes: 2 Edges: 2\n# FromNodeId\tToNodeId\n1\t2\n2\t1\n"
    assert pairs_of(read(snap)) == "1-2 2-1"
    assert warned(read(snap), "directed=false")


def test_a_workbook_gives_its_sheet_of_links(read, refusal):
    book = workbook(
        Nodes=[["Id", "Club"], [1, "x"]], Edges=[[], [None, "Title"], *([None, *r] for r in ROWS)]
    )
    assert links_of(read(book)) == LINKS
    assert pairs_of(read(book, sheet="nodes", header=True)) == "1-x"
    assert refusal(book, sheet="3").field == "sheet"
    assert refusal(workbook(Sheet=[[], [], ["a", "b", 1], ["b", "c", -1]])).line == 4


def test_parquet_keeps_large_integers_and_exact_weights(read):
    ids = pa.array(["x", "x"]).dictionary_encode()
    file = parquet(
        {"src": [2**62 + 1, 5], "dst": ids, "weight": [0.1 + 0.2, None], "tags": [[1], []]}
    )
    assert links_of(read(file)) == {("5", "x"): 1, (str(2**62 + 1), "x"): 0.1 + 0.2}


@pytest.mark.parametrize(
    ("file", "name", "value"),
    [
        (workbook(Sheet=[["a", "b"]]), "delimiter", "comma"),
        (workbook(Sheet=[["a", "b"]]), "comments", True),
        (parquet({"a": ["x"], "b": ["y"]}), "encoding", "cp1252"),
        (parquet({"a": ["x"], "b": ["y"]}), "header", False),
    ],
    ids=range(4),
)
def test_an_option_of_text_is_not_ignored_in_another_file(refusal, file, name, value):
    assert refusal(file, **{name: value}).field == name
