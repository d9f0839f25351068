"""Ordinary files that could give a wrong number, each with its right one."""

import shutil
from pathlib import Path

import pytest
from helpers import ROOT, numbers, read_rows


@pytest.fixture(autouse=True)
def faults(own_folder):
    shutil.copytree(ROOT / "tests/inputs/faults", ".", dirs_exist_ok=True)


def arguments(name, *changes):
    config = f"{name}.yaml" if name.startswith("chains") else f"{name}/config.yaml"
    if name.endswith(".xlsx"):
        config, changes = "workbooks/config.yaml", [f"table=workbooks/{name}", *changes]
    return "sweep", config, "--out", "out", "--no-plot", *(f"--set={each}" for each in changes)


def result(column="profit"):
    return numbers(read_rows("out/results.csv"), column).item()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "profit", "said"),
    [
        ("r-matrix-header", 20091.62, "matched by its labels to the column id"),
        ("numeric-id", 20091.62, "3 patches, named by the column puid; used habitat"),
        ("edge-ids", 2724.30, "4 links for 2 patches"),
        ("corner-word", 20091.62, "origins in rows"),
        ("row-as-header", 26893.66, "closed: {column: status, is: [closed]}"),
        ("chains/phantom-recruits", 11573.408, ""),
        ("chains/no-convergence", 1152.515, ""),
        ("chains/open-gap", 0, "do not fish"),
        ("base.xlsx", 29950.79, "used habitat, zone, closed"),
        ("merged.xlsx", 29950.79, "a merged closed holds for each row"),
        ("far_cell.xlsx", 29950.79, ""),
        ("extensions.xlsx", 29950.79, ""),
    ],
)
def test_right_values(name, profit, said, cli):
    assert said in cli(*arguments(name)).output
    assert result() == pytest.approx(profit, abs=0.005)
    assert result("profit_bound") == pytest.approx(profit, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("total-row", ["line 5", "row of totals"]),
        ("long-table", ["column pu", "where: {species: 1}"]),
        ("mixed-edges", ["column type", "where: {type: cod}"]),
        ("edges-as-square", ["columns: {from: id1, to: id2, value: value}"]),
        ("formula_without_value.xlsx", ["cell D3", "no stored value"]),
        ("formula_with_placeholder.xlsx", ["cell B3", "no stored value"]),
        ("error_cells.xlsx", ["cell A3", "#REF!"]),
        ("wrong_dimensions.xlsx", ["several sheets"]),
    ],
)
def test_refusals(name, parts, refused):
    message = refused(*arguments(name))
    assert [part for part in parts if part not in message] == []


@pytest.mark.parametrize(
    ("name", "profit", "said"),
    [
        ("chance-sum", 22573.7, "read as a patch"),
        ("chance-sum-with-patch-column", 17047.2, "read as a patch"),
        ("notes-as-labels", 27364.5, "in the order of its rows"),
        ("rank-column-reorders-matrix", 26910.5, "named by the column site"),
        ("region-column-refused", 27364.5, "region only describes"),
        ("total-in-zone-refused", 21053.7, "used habitat, zone, closed"),
        ("year-column-refused", 23261.1, "3 patches"),
    ],
)
def test_ordinary_tables(name, profit, said, cli):
    assert said in cli(*arguments(f"tables/{name}")).output
    assert result() == pytest.approx(profit, abs=0.05)


def test_the_advice_on_a_thousands_mark(refused):
    assert "Write 20000 if" in refused(*arguments("tables/thousands-advice"))


@pytest.mark.parametrize(
    ("name", "changes", "msy", "said"),
    [
        ("eggs-at-age-0", [], 2980.49, "ages 0 to 4"),
        ("fecundity-with-unit", [], 487490, "Fecundity (millions) as fecundity"),
        ("sex-column-transposes", [], 508694, "(sex: F)"),
        ("spawning-time-column", [], 4871.67, "as in spawning_time: 0.5"),
        ("spawning-time-column", ["spawning_time=0.5"], 4643.95, "ignored spawning_time"),
        ("species-eggs-misreported", [], 523585, "maturity × cabezon's curve of eggs"),
        ("species-eggs-misreported", ["species=null"], 508694, "maturity × weight."),
        ("species-fills-unread-column", [], 648013, "not used, and selectivity is from cabezon's"),
    ],
)
def test_tables_of_ages(name, changes, msy, said, cli):
    assert said in cli(*arguments(f"ages/{name}", *changes)).output
    assert result("msy") == pytest.approx(msy, rel=2e-6)


def test_counts_of_discards_are_no_selectivity(cli, refused):
    advice = "columns: {discard_selectivity: null}"
    assert advice in refused(*arguments("ages/discard-counts"))
    ages = f"ages={{file: ages/discard-counts/ages.csv, {advice}}}"
    assert not cli(*arguments("ages/discard-counts", ages)).stderr
    assert result("msy") == pytest.approx(508694, abs=0.5)


def test_following_the_advice_gives_the_right_answer(cli):
    links = "{file: edges-as-square/e.csv, columns: {from: id1, to: id2, value: value}}"
    cli(*arguments("edges-as-square", f"movement={links}"))
    assert result("umsy") == pytest.approx(13.16, abs=0.005)

    def profit(*chosen):
        cli(*arguments(*chosen))
        return result()

    assert profit("long-table", "table={file: long-table/puvspr.dat, where: {species: 2}}") == (
        profit("long-table", "table=null", "columns=null", "habitat=[3, 5]")
    )
    assert profit("mixed-edges", "connectivity={file: mixed-edges/e.csv, where: {type: cod}}") == (
        profit("mixed-edges", "connectivity={values: [[0.5, 0], [0.2, 0]], origin: columns}")
    )
    said = cli(*arguments("marxan-status")).stderr
    assert "closed: {column: status, is: [2]}" in said
    assert "columns: {cost: null}" in said
    assert profit("marxan-status", "columns={closed: {column: status, is: [2]}, cost: null}") == (
        profit("marxan-status", "table=null", "habitat=[9, 4, 1]", "closed=[0, 1, 0]")
    )
    Path("total-row/t.csv").write_text("site,habitat\nA,9\nB,4\nC,1\n")
    assert profit("total-row") == pytest.approx(42800.30, abs=0.005)


def test_generated_habitat_and_rounded_shares_are_pointed_out(cli):
    assert "generated at random" in cli(*arguments("no-habitat")).stderr
    assert "rounding" in cli(*arguments("rounded-shares")).stderr
    assert result() == pytest.approx(8174, abs=1)
