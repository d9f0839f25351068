"""Shuffled and relabelled files give the same answer, or a refusal."""

import csv
import io
import tracemalloc

import numpy as np
import openpyxl
import pytest
from helpers import columns_of, one, write

import msyrun
from msyrun import InputError
from msyrun.config.loading import load_config
from msyrun.engine.study import Study

STOCK = {"species": "cabezon", "replacement_threshold": 0.2, "effort": 0.1}
LABELS = {
    "words": lambda n: [f"Reef {letter}" for letter in "QWERTYUI"[:n]],
    "counted": lambda n: [str(k + 1) for k in range(n)],
    "from zero": lambda n: [str(k) for k in range(n)],
    "with gaps": lambda n: [str(100 + 7 * k) for k in range(n)],
}
FORMS = ["square", "own column order", "header", "row names", "edges", "R frame", "R table", "xlsx"]


def text(rows, **options):
    csv.writer(buffer := io.StringIO(), **options).writerows(rows)
    return buffer.getvalue()


def workbook(rows, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def matrix_file(form, labels, larvae, random):
    rows = random.permutation(len(labels))
    columns = random.permutation(len(labels)) if form == "own column order" else rows
    header = [labels[j] for j in columns]
    body = [[labels[i], *larvae[i, columns].tolist()] for i in rows]
    if form == "edges":
        links = [
            [labels[j], labels[i], larvae[i, j]] for i, j in random.permutation(np.argwhere(larvae))
        ]
        return text([["from", "to", "value"], *links])
    if form == "R frame":
        return text(
            [["", *(f"V{k + 1}" for k in range(len(rows)))], *body], quoting=csv.QUOTE_NONNUMERIC
        )
    if form == "R table":
        return text([header, *body], quoting=csv.QUOTE_NONNUMERIC, delimiter=" ")
    if form == "header":
        return text([header, *(row[1:] for row in body)])
    if form == "row names":
        return text(body)
    return (workbook if form == "xlsx" else text)([["", *header], *body])


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("style", LABELS)
@pytest.mark.slow
def test_shuffled_and_relabelled_rows(style, form):
    answered = 0
    for seed in range(12):
        random = np.random.default_rng(seed)
        size = random.integers(3, 8)
        habitat, larvae = random.uniform(1, 9, size), random.random((size, size)) / size
        labels = random.permutation(LABELS[style](size)).tolist()
        expected = one("coast", **STOCK, habitat=habitat, connectivity=columns_of(larvae))
        order = random.permutation(size)
        columns = {
            str(random.choice(["patch", "id", "puid", "FID", "Station"])): [
                labels[i] for i in order
            ],
            "habitat": habitat[order],
            "depth": random.integers(20, 90, size),
        }
        if seed % 2:
            columns = {"": random.permutation(size) + 1} | columns
        write("table.csv", text([list(columns), *zip(*columns.values(), strict=True)]))
        matrix = {
            "file": write("matrix", matrix_file(form, labels, larvae, random)),
            "origin": "columns",
        }
        try:
            found = one("coast", **STOCK, table="table.csv", connectivity=matrix)
        except InputError:
            continue
        answered += 1
        assert found["profit"] == pytest.approx(expected["profit"], rel=1e-9)
    # Shuffled numbers beside V1, V2, … could be the order of the rows alone.
    assert answered == 12 or (style, form) == ("counted", "R frame")


TABLE = "site,habitat\nC,1\nA,9\nB,4\n"
SQUARE = ",A,B,C\nA,0.5,0.3,0\nB,0,0.1,0.4\nC,0,0,0.05\n"
NUMBERED = SQUARE.replace("A", "1").replace("B", "2").replace("C", "3")
CELLS = [row.split(",") for row in SQUARE.split()]
NUMBERS = [CELLS[0], *([row[0], *map(float, row[1:])] for row in CELLS[1:])]


def profit(table=TABLE, matrix=SQUARE, columns=None, encoding=None, **options):
    files = {
        "table": {"file": write("table", table), "encoding": encoding},
        "connectivity": {"file": write("matrix", matrix), "origin": "columns"} | options,
    }
    return one("coast", species="cabezon", replacement_threshold=0.2, columns=columns, **files)[
        "profit"
    ]


def as_percentages(sheet):
    for row in sheet["B2:D4"]:
        for cell in row:
            cell.number_format = "0%"


def merged_title(sheet):
    sheet.merge_cells("A1:B1")


CLEAN = {
    "comments": {
        "table": '# habitat, by "site\n' * 60 + TABLE,
        "matrix": "# a, b, c, d\n" + SQUARE,
    },
    "a commented header": {"table": "# " + TABLE},
    "a huge cell": {
        "table": TABLE.replace("\n", ',"' + "1 2, " * 200_000 + '"\n').replace('"1 2, ', '"wkt', 1)
    },
    "an empty margin": {
        "table": "".join(f",{line}\n" for line in TABLE.split()),
        "matrix": "".join(f",{line}\n" for line in SQUARE.split()),
    },
    "an empty margin in a workbook": {"matrix": workbook([[None, *row] for row in NUMBERS])},
    "notes": {"matrix": SQUARE.replace("C\n", "C,notes\n").replace("0.4\n", "0.4,a guess\n")},
    "notes first": {"matrix": ",notes,A,B,C\nA,x,0.5,0.3,0\nB,,0,0.1,0.4\nC,y,0,0,0.05\n"},
    "percentages": {"matrix": workbook(NUMBERS, as_percentages)},
    "a merged title": {
        "table": workbook([["Habitat"], *(r.split(",") for r in TABLE.split())], merged_title)
    },
    "years as headers": {"table": "site,habitat,2019,status\nC,1,5,closed\nA,9,3,y\nB,4,2,x\n"},
    "names in a late column": {"table": "habitat,depth,kind,reef\n1,3,a,C\n9,2,a,A\n4,1,b,B\n"},
    "a real column and row names": {
        "table": ",id,habitat\n1,3,1\n2,1,9\n3,2,4\n",
        "matrix": NUMBERED,
    },
    "ids beside a ranking": {"table": "id,rank,habitat\n3,1,1\n1,2,9\n2,3,4\n", "matrix": NUMBERED},
    "ids of another kind": {"table": "habitat,GridID\n1,3\n9,1\n4,2\n", "matrix": NUMBERED},
    "rows counted from 0": {"table": "FID,habitat\n0,9\n1,4\n2,1\n", "matrix": NUMBERED},
    "numbers in order": {"table": "roms,habitat\n1,9\n2,4\n3,1\n", "matrix": NUMBERED},
    "the advice to take rows in order": {
        "table": "roms,habitat\n3,9\n1,4\n2,1\n",
        "matrix": NUMBERED,
        "columns": {"patch": None},
    },
    "a bay in France": {
        "table": TABLE.replace("C", "Baie de Somme"),
        "matrix": SQUARE.replace("C", "Baie de Somme"),
    },
    "regions that could be rows of the matrix": {
        "table": "patch,region,habitat\n3,1,1\n1,2,9\n2,2,4\n",
        "matrix": NUMBERED,
    },
    "regions that are the labels": {"table": TABLE.replace("site", "region")},
    "links from two methods": {
        "matrix": "from,to,value,method\nA,A,.5,tags\nB,A,.3,tags\nB,B,.1,model\nC,B,.4,model\n"
        "C,C,.05,tags\n"
    },
    "a settled disagreement": {
        "table": "id,FID,habitat\n3,1,1\n1,2,9\n2,3,4\n",
        "matrix": NUMBERED,
        "columns": {"patch": "id"},
    },
    "Cyrillic": {
        "table": TABLE.replace("A", "Риф").encode("cp1251"),
        "matrix": SQUARE.replace("A", "Риф"),
        "encoding": "cp1251",
    },
}


@pytest.mark.parametrize("name", CLEAN)
@pytest.mark.slow
def test_the_clean_result(name):
    assert profit(**CLEAN[name]) == pytest.approx(20091.62, abs=0.005)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"table": "id,FID,habitat\n3,1,1\n1,2,9\n2,3,4\n", "matrix": NUMBERED}, "patch: id"),
        ({"table": "roms,habitat\n3,1\n1,9\n2,4\n", "matrix": NUMBERED}, "roms}. If not.*null"),
        ({"table": "id,roms,habitat\n1,3,1\n2,1,9\n3,2,4\n", "matrix": NUMBERED}, "patch: roms"),
        ({"table": "FID,site_no,habitat\n1,3,1\n2,1,9\n3,22,4\n", "matrix": NUMBERED}, "no: 22"),
        ({"table": "Gebiet,habitat\nX,1\nY,9\nZ,4\n"}, "Gebiet: X, Y, Z.*patch: null"),
        ({"table": "habitat,depth,bay\n1,3,C\n9,3,A\n4,2,Bx\n"}, "Only in the column bay: Bx"),
        ({"table": "region,habitat\nC,1\nA,9\nBx,4\n"}, "lacks the region Bx"),
        (
            {"table": ",id,habitat\n1,3,1\n2,1,9\n3,4,4\n", "matrix": NUMBERED},
            "Only in the matrix: 2",
        ),
        ({"table": TABLE.replace("B", "")}, "Only in the matrix: B"),
        ({"table": TABLE.replace("habitat\n", "habitat\n,ha\n")}, "row of units"),
        ({"table": "patch,habitat\n,ha\nA,1\nB,2\n"}, "row of units"),
        ({"table": "cost,habitat\n,ha\n5,1\n5,2\n"}, "row of units"),
        ({"table": TABLE + "Summe,14\n"}, "row of totals"),
        ({"table": TABLE + "Total,1\n"}, "row of totals"),
        ({"table": TABLE + ",14\n"}, "row of totals"),
        ({"table": TABLE.replace("site", "patch") + "Total (ha),14\n"}, "row of totals"),
        ({"table": TABLE.replace("habitat\n", "habitat\nTotal area,14\n")}, "line 2.*totals"),
        ({"table": "depth,habitat\n3,1\n3,9\n2,4\nTotal,14\n"}, "row of totals"),
        ({"table": "site,msq\nA,1\nB,2\n"}, "columns: {habitat: HEADER}"),
        (
            {"table": "site,habitat,cost\nA,1,\nB,2,3\n"},
            r"cost is blank, but needs a number. Fill it in\.$",
        ),
        ({"table": "site,year,habitat\nA,1,1\nA,2,2\n"}, "where: {year: 1}"),
        ({"table": TABLE.replace("B", "#N/A")}, "cell A4"),
        (
            {
                "table": workbook(
                    [["habitat", "zone"], [2, "a"], [None, "a"], [1, "b"]],
                    lambda s: s.merge_cells("A2:A3"),
                )
            },
            "Unmerge",
        ),
        (
            {"matrix": workbook(NUMBERS, as_percentages), "scale": 0.01},
            "already stores 18% as 0.18",
        ),
        ({"matrix": ",A,B,Total\nA,0.1,0.1,0.2\nB,0.1,0.1,0.2\nTotal,0.2,0.2,0.4\n"}, "totals"),
        ({"matrix": SQUARE + "Total released,0.5,0.4,0.45\n"}, "row of totals"),
        ({"matrix": "year,from,to,value\n2001,A,B,0.1\n2002,A,B,0.2\n"}, "where: {year: 2001}"),
        (
            {"matrix": "fish,from,to,value\ncod,A,B,0.1\ncod,A,C,0.1\nling,B,B,0.2\n"},
            "where: {fish: cod}",
        ),
        ({"matrix": "type,from,to,value\ncod,A,B,0.1\n", "where": {"type": "ling"}}, "holds cod"),
        ({"matrix": SQUARE.replace("0.3", "0.95")}, "Mend them"),
        ({"table": "site,habitat\nРиф,1\n".encode("cp1251"), "encoding": "cp9"}, "a code page"),
    ],
)
def test_refusals(given, expected):
    with pytest.raises(InputError, match=expected):
        profit(**given)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("habitat,zone\n1,North\n2,north\n", "differ only in case"),
        ("habitat\n1\n2\n3\n5\n11\n", "sum of the others"),
        ("habitat,cost\n10,5\n20,5\n30,5\n50,5\n111,20\n", "sum of the others"),
        ("site,habitat\nA,1\nB,2\nBaie de Somme,4\n", "is called Baie de Somme"),
        ("site,habitat\nA,1\nSubtotal,1\nB,4\n", "is called Subtotal"),
        ("site,habitat\nA,1\nB,2\n,4\n", "has no label"),
        ("bay,year,habitat\nA,1,1\nB,1,2\nA,2,4\nB,2,5\n", "where: {year: 1}"),
        ("patch,status,habitat\nA,Total closure,1\nB,All,2\nC,total,4\n", ""),
        ("mpa_id,region,habitat\n1,,1\n1,NA,2\n2,North,4\n", ""),
        ("habitat,x,y\n1,0,0\n2,9,0\n1,1,0\n2,8,0\n1,2,1\n", "do not follow a coast"),
        ("habitat,x,y\n1,0,0\n2,1,0\n1,2,1\n2,2,3\n1,1,4\n", ""),
    ],
)
def test_notices(table, expected, caplog):
    one("coast", species="cabezon", table=write("table", table))
    assert expected in caplog.text
    assert bool(caplog.text) == bool(expected)


@pytest.mark.parametrize(
    ("model", "columns", "others"),
    [
        ("fleet", {"K": [9, 2, 5, 3, 4], "v": [0.5, 0.2, 0.1, 0.1, 0.1]}, {"r": 1, "u": "ifd"}),
        ("fleet", {"u": [0.2, 0.3, 0.5], "v": [0.1, 0.4, 0.5]}, {"r": 1, "K": [1, 2, 4]}),
        ("patches", {"K": [9, 2, 5, 3, 4], "r": [0.5, 0.2, 0.1, 0.1, 0.1]}, {"m": 1}),
        ("coast", {"habitat": [1] * 5, "effort": [0, 0, 0.1, 0.1, 0.2]}, {"species": "cabezon"}),
    ],
)
def test_a_chance_sum_of_rates_or_shares_is_no_row_of_totals(model, columns, others, caplog):
    table = write("table.csv", text([list(columns), *zip(*columns.values(), strict=True)]))
    found, typed = one(model, table=table, **others), one(model, **columns, **others)
    results = [name for name in typed if name not in columns]
    np.testing.assert_equal([found[n] for n in results], [typed[n] for n in results])
    assert "totals" not in caplog.text


def test_a_row_of_totals_may_average_the_quality_and_sum_the_area():
    table = write("table.csv", "site,K,area\nA,1,5\nB,2,5\nC,3,5\nD,2,5\n,2,20\n")
    with pytest.raises(InputError, match="row of totals"):
        one("patches", table=table, m=1)


def test_an_unlabelled_matrix_that_ends_in_sums_is_pointed_out(caplog):
    profit(matrix="0.1,0.1,0.2\n0.1,0.2,0.3\n0.2,0.3,0.5\n")
    assert "totals of the others" in caplog.text


PLACES = [
    "Baie de Somme",
    "Sum Reef",
    "All Saints",
    "Total Bay",
    "Île Verte",
    "St. Abb's",
    "Mean Pt",
]
WORDS = ["rocky", "kelp bed", "Total closure", "All", "sand, coarse", "ok", "n/a", "#N/A", "mean"]


def ranking(random, size):
    return random.permutation(size) + 1


def some_of(values, blanks=0.0):
    def draw(random, size):
        cells = random.choice(values, size, replace=len(values) < size or random.random() < 0.5)
        return ["" if random.random() < blanks else cell for cell in cells.tolist()]

    return draw


DESCRIPTIONS = {
    "priority": ranking,
    "Rank": ranking,
    "survey_no": ranking,
    "MeanDepth": ranking,
    "depth (m)": some_of(range(1, 12)),
    "year": some_of(range(2015, 2023)),
    "lat": some_of([33.5, 33.25, 34.125], blanks=0.2),
    "date": some_of([f"2020-01-{day:02}" for day in range(1, 29)]),
    "notes": some_of(WORDS, blanks=0.3),
    "Comments": some_of(WORDS),
    "substrate": some_of(WORDS),
    "grade": some_of(list("ABCDEFGH")),
    "observer": some_of(list("QWERTYUI")),
    "region": some_of(["North", "South", "NA"], blanks=0.1),
    "mpa_id": some_of([901, 902], blanks=0.3),
}


@pytest.mark.parametrize("seed", range(150))
def test_columns_that_describe_change_nothing(seed):
    random = np.random.default_rng(seed)
    size = random.integers(3, 8)
    # Small whole numbers, so that one is often the sum of the others.
    habitat, larvae = random.integers(1, 4, size), random.random((size, size)) / size
    given = {"habitat": habitat, "connectivity": columns_of(larvae)}
    style = [*LABELS, "places"][seed % 5]
    labels = PLACES[:size] if style == "places" else LABELS[style](size)
    header = random.choice(["patch", "site", "id", "puid", "FID", "site_no", ""])
    order = random.permutation(size) if header else np.arange(size)
    columns = [("habitat", habitat[order])]
    columns += [(header, [labels[i] for i in order])] if header else []
    for name in random.choice(list(DESCRIPTIONS), random.integers(1, 6), replace=False):
        extra = name, DESCRIPTIONS[name](random, size)
        columns.insert(random.integers(len(columns) + 1), extra)
    headers, cells = zip(*columns, strict=True)
    table = write("table.csv", text([headers, *zip(*cells, strict=True)]))
    rows = [["", *labels], *([label, *row] for label, row in zip(labels, larvae, strict=True))]
    matrix = {"file": write("matrix.csv", text(rows)), "origin": "columns"}
    found = one("coast", **STOCK, table=table, connectivity=matrix)
    assert found["profit"] == pytest.approx(one("coast", **STOCK, **given)["profit"], rel=1e-9)
    pooled = one("coast", **STOCK, table=table, connectivity="pool")
    expected = one("coast", **STOCK, habitat=habitat, connectivity="pool")
    assert pooled["profit"] == pytest.approx(expected["profit"], rel=1e-9)


def test_two_tables_are_matched_by_the_names_that_they_share():
    first = write("first.csv", "FID,site,cost\n1,A,10\n2,B,2000\n3,C,500\n")
    second = write("second.csv", "FID,bottom_type,site,habitat\n1,x,C,1\n2,y,A,9\n3,z,B,4\n")
    stocks = {"cod": {"species": "cabezon", "table": second}}
    expected = one("coast", species="cabezon", habitat=[9, 4, 1], cost=[10, 2000, 500])
    assert one("coast", table=first, stocks=stocks)["profit"] == pytest.approx(expected["profit"])


@pytest.mark.slow
def test_a_long_edge_list_takes_a_few_times_its_size(monkeypatch):
    monkeypatch.setattr("msyrun.inputs.matrices.edge_lists.BLOCK_LINKS", 500)
    one("coast", species="cabezon", habitat=[1])  # Imports take memory too.
    links = "".join(f"{i},{j},0.000123\n" for i in range(1, 301) for j in range(1, 301))
    path = write("links.csv", "from,to,value\n" + links)
    given = {"species": "cabezon", "habitat": 1, "connectivity": {"file": path}}
    tracemalloc.start()
    try:
        Study(load_config({"model": "coast", "parameters": given}))
        assert tracemalloc.get_traced_memory()[1] < 4 * len(links)
    finally:
        tracemalloc.stop()


def test_an_oversized_workbook_is_refused_before_its_cells_are_read(monkeypatch):
    monkeypatch.setattr("msyrun.inputs.limits.PATCHES", 4)
    monkeypatch.delattr("msyrun.inputs.tables.workbooks.Workbook._cells")
    with pytest.raises(InputError, match="over the limit"):
        one("coast", species="cabezon", table=write("table", workbook([["habitat"]] + [[1]] * 50)))


def test_a_backslash_in_a_quoted_path():
    with pytest.raises(InputError, match="Write paths with /"):
        msyrun.run(write("c.yaml", 'model: coast\nparameters: {table: "data\\reefs.csv"}'))
