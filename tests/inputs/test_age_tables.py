"""An assessment's table by age, as people save it."""

import numpy as np
import openpyxl
import pytest
from helpers import SHORT_COAST, one, run, write
from literal import LiteralStock, random_ages

from msyrun import InputError
from msyrun.models.life_history import SPECIES

ROWS = [
    ["age", "M", "wt", "mat", "sel"],
    [1, 0.4, 0.2, 0, 0.1],
    [2, 0.3, 0.9, 0.5, 0.6],
    [3, 0.25, 1.7, 1, 1],
    [4, 0.2, 2.5, 1, 0.8],
]
INLINE = {name: values for name, *values in zip(*ROWS, strict=True)}


def saved(rows, separator=",", decimal="."):
    lines = (separator.join(str(cell).replace(".", decimal) for cell in row) for row in rows)
    return str(write("ages.csv", "\n".join(lines) + "\n"))


def in_a_workbook():
    book = openpyxl.Workbook()
    sheet = book.create_sheet("At age")
    for row in ROWS:
        sheet.append(row)
    book.save("ages.xlsx")
    return {"file": "ages.xlsx", "sheet": "At age"}


def changed(column, values):
    return list(
        zip(*([n, *(values if n == column else v)] for n, v in INLINE.items()), strict=True)
    )


FORMS = {
    "down": lambda: saved(ROWS),
    "across": lambda: saved(zip(*ROWS, strict=True)),
    "plus": lambda: saved(changed("age", [1, 2, 3, "4+"])),
    "plus, across": lambda: saved(zip(*changed("age", [1, 2, 3, "4+"]), strict=True)),
    "semicolons": lambda: saved(ROWS, ";", ","),
    "R's row names": lambda: saved([[n or "", *row] for n, row in enumerate(ROWS)]),
    "a source": lambda: saved([*ROWS, [], ["Source: SEDAR 53", " 2017"], ["Ages are rounded"]]),
    "a source, across": lambda: saved([*zip(*ROWS, strict=True), ["Source: SEDAR 53"]]),
    "a long note": lambda: saved([*ROWS, ["* M is of Lorenzen", "a", "b", "c", "d", "e"]]),
    "workbook": in_a_workbook,
    "other headers": lambda: {
        "file": saved([["age", "M", "kg", "mat", "vuln"], *ROWS[1:]]),
        "columns": {"weight": "kg", "selectivity": "vuln"},
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_msy(form):
    expected = one("stock", ages=INLINE, steepness=0.7)["msy"]
    assert one("stock", ages=FORMS[form](), steepness=0.7)["msy"] == expected


@pytest.mark.parametrize(
    ("column", "values", "message"),
    [
        ("age", [1, 2, 4, 5], "line 4.*age is 4"),
        ("age", [1, 2, 2, 3], "line 4.*age is 2"),
        ("age", [0, 1, 2, 3.5], "line 5.*whole number"),
        ("wt", [0.2, -1, 1, 2], "line 3.*at least 0"),
        ("mat", [0, 50, 100, 100], "line 3.*50"),
        ("M", [0.4, 0.3, 0.2, 0], "line 5.*plus group"),
        ("sel", [0, 0, 0, 0], "line 2.*nothing is caught"),
        ("mat", [0, 0, 0, 0], "line 2.*nothing spawns"),
    ],
)
def test_a_bad_table_names_its_cell(column, values, message):
    with pytest.raises(InputError, match=message):
        one("stock", ages=saved(changed(column, values)), steepness=0.7)


@pytest.mark.parametrize(
    ("header", "advice"),
    [
        ("m.spwn", "spawning_time: 0.5"),
        ("harvest.spwn", "spawning_time: 0.5"),
        ("Batch fecundity", "{fecundity: Batch fecundity}"),
        ("sel_rec", "{selectivity: sel_rec}"),
        ("prop_female", "share of females"),
        ("Dead discards", "{discard_selectivity: Dead discards}"),
        ("length", ""),
        ("format", ""),
    ],
)
def test_a_column_that_may_matter_is_pointed_out(header, advice, caplog):
    rows = [[*row, 0.5 if index else header] for index, row in enumerate(ROWS)]
    one("stock", ages=saved(rows), steepness=0.7, unfished_recruits=1)
    assert advice in caplog.text
    assert bool(caplog.text) == bool(advice)


def test_a_path_settles_even_if_age_0_spawns():
    ages = INLINE | {"age": [0, 1, 2, 3], "mat": [1] * 4}
    given = {"ages": ages, "steepness": 0.4, "habitat": [1, 3], "dispersal_distance": 1}
    settled = one("coast", **given, effort=0.1)["catch"]
    for before, year in (0.1, 2), (0.3, 300):
        reached = one("coast", **given, effort=0.1, initial_effort=before, time=year)
        assert reached["catch"] == pytest.approx(settled, rel=1e-9)


def test_a_stock_that_cannot_persist():
    assert "cannot persist" in one("stock", ages=INLINE, replacement_threshold=1.2)["message"]


def test_a_missing_column_comes_from_its_parameter_and_can_be_swept():
    ages = {name: values for name, values in INLINE.items() if name != "M"}
    swept = run("stock", {"natural_mortality": [0.2, 0.3]}, ages=ages, steepness=0.7)
    assert swept["msy"][1] == one("stock", ages=ages | {"M": [0.3] * 4}, steepness=0.7)["msy"]


@pytest.mark.parametrize("seed", range(8))
def test_msy_against_a_scan_of_the_literal_stock(seed):
    ages = random_ages(np.random.default_rng(seed))
    literal, efforts = LiteralStock(ages, np.ones((1, 1)), [1], 0.15, 0.3), np.linspace(0, 3, 3001)
    catch, eggs, _ = literal.lifetime(efforts)
    yields = catch * np.maximum(1 - 0.15 * eggs[0] / eggs, 0) / 0.85
    row = one("stock", ages=ages, replacement_threshold=0.15, spawning_time=0.3)
    assert yields.max() * (1 - 1e-12) <= row["msy"] == pytest.approx(yields.max(), rel=1e-4)
    assert row["msy_rate"] == pytest.approx(efforts[yields.argmax()], abs=1e-3)


@pytest.mark.parametrize("step", [None, 0.1])
def test_a_growth_curve_written_out_gives_the_same_plan(step):
    life = SPECIES["cabezon"].life_history
    age = np.arange(1, life.max_age + 1)
    ages = {"age": age, "M": life.natural_mortality + 0 * age, "wt": life.weight_at(age)}
    ages |= {
        "eggs": life.fecundity_at(age) * (age >= life.maturity_age),
        "sel": 1.0 * (age >= life.legal_age),
    }
    given = {"habitat": SHORT_COAST, "dispersal_distance": 2, "effort_step": step, "steepness": 0.6}
    curve = run("coast", output="patches", species="cabezon", **given)
    table = run("coast", output="patches", ages=ages, plus_group=False, **given)
    assert table["effort"] == pytest.approx(curve["effort"], abs=1e-6)
    assert table["profit"].sum() == pytest.approx(curve["profit"].sum(), rel=1e-10)
