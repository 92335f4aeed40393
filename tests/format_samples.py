"""One small network written by hand in every format, and ways to spoil files."""

import io

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq

LINKS = {("1", "2"): 2.0, ("1", "3"): 0.5, ("2", "3"): 1.0, ("3", "4"): 3.0}
ROWS = [["source", "target", "weight"], *([int(a), int(b), w] for (a, b), w in LINKS.items())]

TEXTS = {
    "link_table": "source,target,weight\n1,2,2\n1,3,0.5\n2,3,1\n3,4,3\n",
    "matrix": ",1,2,3,4\n1,0,2,0.5,0\n2,2,0,1,0\n3,0.5,1,0,3\n4,0,0,3,0\n",
    "pajek": """% a comment
*Vertices 4
1 "Åsa Berg" 0.1 0.2 box
2 "b"
3 c
*Edges
1 2 2
1 3 0.5 c Blue
2 3 1
3 4 3
""",
    "gml": """Creator "someone"
graph [
  directed 0
  node [ id 1 label "Åsa Berg" age 31 ]
  node [ id 2 label "b" ] node [ id 3 ] node [ id 4 ]
  edge [ source 1 target 2 weight 2 ]
  edge [ source 1 target 3 weight 0.5 ]
  edge [ source 2 target 3 weight 1 ]
  edge [ source 3 target 4 weight 3 ]
]
""",
    "graphml": """<?xml version="1.0"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="n" for="node" attr.name="name" attr.type="string"/>
<key id="a" for="node" attr.name="age" attr.type="int"/>
<key id="w" for="edge" attr.name="weight" attr.type="double"><default>1</default></key>
<graph edgedefault="undirected">
<node id="1"><data key="n">Åsa Berg</data><data key="a">31</data></node>
<node id="2"/><node id="3"/><node id="4"/>
<edge source="1" target="2"><data key="w">2</data></edge>
<edge source="1" target="3"><data key="w">0.5</data></edge>
<edge source="2" target="3"/>
<edge source="3" target="4"><data key="w">3</data></edge>
</graph></graphml>
""",
    "gexf": """<gexf version="1.3"><graph defaultedgetype="undirected">
<attributes class="node"><attribute id="0" title="age" type="integer"/></attributes>
<nodes>
<node id="1" label="Åsa Berg"><attvalues><attvalue for="0" value="31"/></attvalues></node>
<node id="2"/><node id="3"/><node id="4"/>
</nodes><edges>
<edge source="1" target="2" weight="2"/><edge source="1" target="3" weight="0.5"/>
<edge source="2" target="3" weight="1"/><edge source="3" target="4" weight="3"/>
</edges></graph></gexf>
""",
    "node_link": """{"directed": false,
"nodes": [{"id": 1, "label": "Åsa Berg", "age": 31}, {"id": 2}, {"id": 3}, {"id": 4}],
"links": [
{"source": 1, "target": 2, "weight": 2}, {"source": 1, "target": 3, "weight": 0.5},
{"source": 2, "target": 3, "weight": 1}, {"source": 3, "target": 4, "weight": 3}
]}
""",
    "matrix_market": (
        "%%MatrixMarket matrix coordinate real symmetric\n4 4 4\n2 1 2\n3 1 0.5\n3 2 1\n4 3 3\n"
    ),
    "metis": "% a comment\n4 4 1\n2 2 3 0.5\n1 2 3 1\n1 0.5 2 1 4 3\n3 3\n",
    "sif": "1 pp 2 3\n2 pp 3\n3 pd 4\n",
}

ATTRIBUTE_TEXTS = {
    "table": "node,group,score\n1,x,0.5\n2,x,1.5\n3,y,2\n4,y,\n",
    "clu": "# node_id module flow\n1 1 0.3\n2 1 0.2\n3 2 0.4\n4 2 0.1\n",
    "tree": (
        '# path flow name node_id\n1:1:1 0.3 "1" 1\n1:2:1 0.2 "2" 2\n2:1 0.4 "3" 3\n2:2 0.1 "4" 4\n'
    ),
}


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def parquet(columns):
    pq.write_table(pa.table(columns), file := io.BytesIO())
    return file.getvalue()


def network_files():
    """Return the bytes of each sample, the binary ones included."""
    return {name: text.encode() for name, text in TEXTS.items()} | {
        "xlsx": workbook(Sheet=ROWS),
        "parquet": parquet({column[0]: column[1:] for column in zip(*ROWS, strict=True)}),
    }


_SPLINTERS = [*b'"\n\t ,;[]{}<>*#%-:0', 0, 255]
_WORDS = [b"-1", b"nan", b"1e999", b"9" * 30, b"99999999", b"*Arcs\n", b"null", b"&x;", b"\\ud800"]


def mutated(data, random):
    """Cut, repeat, overwrite or insert in one to three places."""
    data = bytearray(data)
    for _ in range(random.randint(1, 3)):
        at = random.randrange(len(data) + 1)
        end = at + random.choice([0, 1, 1, 5, 30, len(data)])
        splinter, word = bytes([random.choice(_SPLINTERS)]), random.choice(_WORDS)
        data[at:end] = random.choice([b"", data[at:end] * 2, splinter, word, random.randbytes(1)])
    return bytes(data)
