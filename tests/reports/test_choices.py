"""The table of choices against separate runs, and the verdict against the table."""

import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from helpers import columns_of, config_file, one, read_rows, run, write

import msyrun
from msyrun.experiments.coast.parameters import CoastParameters
from msyrun.planning.planner import Planner
from msyrun.reports.pages import percent, rounded
from msyrun.reports.plan.coast.measures import FIRST_CATCHES, MEASURES, REBUILDING
from msyrun.table import rows_of

pytestmark = pytest.mark.slow

MATRIX = [[0.3, 0.3, 0, 0], [0.05, 0.1, 0.1, 0], [0, 0.2, 0.2, 0.1], [0, 0.1, 0.1, 0.2]]
COAST = {"habitat": [3, 1, 0.5, 2], "connectivity": columns_of(MATRIX), "cost": 1500}
COAST |= {"species": "cabezon", "replacement_threshold": 0.25, "effort_step": 0.1, "max_effort": 1}
TODAY = [0.4, 0.4, 0.4, 0.4]
DRAWN = {"Small": [3], "Large": [1, 2]}
TECHNICAL = ["binds", *(name for name in CoastParameters.model_fields if "_" in name)]


def planned(uncertainty=None, **parameters):
    plan = msyrun.plan(config_file(uncertainty=uncertainty, **COAST | parameters), jobs=1)
    assert [word for word in TECHNICAL if word in " ".join(plan.answer)] == []
    return {row["choice"]: row for row in rows_of(plan["choices"])}, plan


@pytest.mark.parametrize("doubt", [None, {"sweep": {"replacement_threshold": [0.15, 0.3]}}])
def test_each_row_is_what_a_separate_run_gives(doubt):
    rows, plan = planned(doubt, effort=TODAY, proposals=DRAWN, units=2, years=40)
    assert list(rows) == ["today", "fleet alone", "Small", "Large", "plan", "best by patch"]
    assert [row["fishers"] for row in rows.values()][1:] == ["habitual"] * 3 + ["managed"] * 2
    assert set(plan["choices"]) == set(MEASURES) - {"worst_off", *FIRST_CATCHES[1:], *REBUILDING}
    fleet = {"fishers": "habitual", "effort": TODAY}
    rules = [
        {"effort": TODAY},
        fleet | {"fleet_share": rows["fleet alone"]["fleet_share"]},
        fleet | {"newly_closed": [3]},
        fleet | {"newly_closed": [1, 2]},
        {"units": 2},
        {},
    ]
    profits = []
    for row, own in zip(rows.values(), rules, strict=True):
        config = {"model": "coast", "parameters": COAST | own, "uncertainty": doubt}
        settled = msyrun.run(config, jobs=1)
        assert [row["profit"], row["catch"]] == pytest.approx(
            [settled["profit"][0], settled["catch"][0]]
        )
        shares = settled["biomass"] / settled["unfished_biomass"]
        shares = msyrun.run(config, table="stocks")["biomass_share"] if doubt else shares
        assert row["least_biomass_share"] == pytest.approx(shares.min())
        assert row["least_spawning_share"] == pytest.approx(settled["least_spawning_share"][0])
        effort = msyrun.run(config, table="patches")["effort"]
        share = own.get("fleet_share", 1) if "fishers" in own else effort.sum() / sum(TODAY)
        assert row["fleet_share"] == pytest.approx(share)
        config["parameters"] |= {"initial_effort": TODAY}
        years = msyrun.run(config | {"sweep": {"time": "1:40"}}, jobs=1)
        profits.append(years["profit"])
        assert row["first_year_catch"] == pytest.approx(years["catch"][0])
        assert row["present_value"] == pytest.approx(profits[-1] @ 1.05 ** -np.arange(40.0))
        dips = np.round(1 - profits[-1] / profits[0], 9)
        assert row["lean_years"] == np.sum(dips > 0)
        assert row["worst_dip"] == pytest.approx(max(dips.max(), 0))
        worst = dips.argmax() + 1 if dips.max() > 0 else np.nan
        assert row["worst_year"] == pytest.approx(worst, nan_ok=True)
        lead = (profits[-1] - profits[0]).cumsum()
        paid = [year + 1 for year in range(40) if (lead[year:] > 0).all()]
        assert row["payback_year"] == pytest.approx(min(paid, default=np.nan), nan_ok=True)
    assert [rows[name]["closed_habitat"] for name in DRAWN] == pytest.approx([0.5 / 6.5, 4 / 6.5])


def test_the_verdict_gives_the_tables_numbers_in_the_users_units():
    rows, plan = planned(effort=TODAY, proposals=DRAWN, currency="NZ$", weight_unit="t")
    own, today, verdict = rows["plan"], rows["today"], plan.answer[1]
    best = max(DRAWN, key=lambda name: rows[name]["profit"])
    cut = 1 - plan["plan"]["effort"].sum() / sum(TODAY)
    more, dip = own["profit"] / today["profit"] - 1, percent(own["worst_dip"])
    for part in (
        f"cut the effort by {percent(cut)}",
        f"earns {rounded(own['profit'])} NZ$ a year, {percent(more)} more",
        f"in {own['lean_years']:.0f} of 50 years, at worst by {dip} in year 1",
        f"With habitual fishers, the best proposal, {best}, earns",
    ):
        assert part in verdict
    assert re.search(r"Profit \(NZ\$\) +Catch \(t\)", plan.answer[2])


def test_without_today_there_is_no_path_and_proposals_are_managed():
    rows, plan = planned(proposals=DRAWN)
    assert [row["fishers"] for row in rows.values()] == ["managed"] * 3
    assert "present_value" not in plan["choices"]
    more = rows["plan"]["profit"] / rows["Small"]["profit"] - 1
    assert f"{more:.1%} more than the best proposal, Small." in plan.answer[1]


def test_an_initial_effort_alone_is_today():
    rows, _ = planned(initial_effort=TODAY)
    assert rows["today"]["profit"] == pytest.approx(one("coast", **COAST, effort=TODAY)["profit"])


def test_today_wins_if_the_rules_allow_nothing_better():
    best = run("coast", None, "patches", **COAST)["effort"].tolist()
    rows, plan = planned(effort=best, units=1)
    assert rows["today"]["profit"] > rows["plan"]["profit"]
    assert plan.answer[1].startswith("Carry on as today")


def test_a_proposal_wins_only_if_it_keeps_the_floors():
    # Today's fleet all but wipes out the stock, and no reserve may be drawn.
    given = {"effort": 1, "max_effort": 3, "replacement_threshold": 0.4, "cost": 100}
    given |= {"fishers": "mobile", "n_reserves": 0, "proposals": {"Half": [1]}, "goal": "long_run"}
    rows, plan = planned(**given)
    assert rows["Half"]["profit"] > rows["plan"]["profit"]
    assert plan.answer[1].startswith("Adopt Half, and keep today's fleet")
    assert re.search(r"rival to Half .* none exists", "\n".join(plan.answer))

    rows, plan = planned(effort=TODAY, proposals=DRAWN, min_biomass=0.5)
    assert [rows[name]["meets_floors"] for name in DRAWN] == [
        rows[name]["least_biomass_share"] >= 0.5 for name in DRAWN
    ]
    assert not rows["today"]["meets_floors"]
    assert plan.answer[3].endswith("below the biomass floor")


@pytest.mark.parametrize("rate", [0.01, 0.6])
def test_a_plan_worth_less_than_today_says_so(rate):
    rows, plan = planned(effort=0.4, cost=100, discount_rate=rate)
    is_worth_less = rows["plan"]["present_value"] < rows["today"]["present_value"]
    assert is_worth_less == (rate > 0.5) == ("less than carrying on" in " ".join(plan.answer))


def test_other_fishers_may_change_the_winner():
    _, plan = planned(proposals=DRAWN)
    catch = {
        name: one("coast", **COAST, closed=closed, fishers="open_access")["catch"]
        for name, closed in {"Small": [0, 0, 1, 0], "Large": [1, 1, 0, 0], "": [0] * 4}.items()
    }
    assert plan["plan"]["effort"].all()
    best = max(catch, key=catch.get)
    assert f"depends on the fishers: with open access, the proposal {best}." in plan.answer[-2]


def test_a_proposal_without_an_answer_says_why():
    given = COAST | {"effort": TODAY, "fishers": "mobile", "proposals": {"Most": [1, 2, 3]}}
    said = "\n".join(msyrun.plan(config_file(**given), jobs=1).answer)
    assert re.search(r"Most +mobile .* no answer", said)
    assert "at most 1, not the fleet's 1.6" in said


def test_the_plan_is_printed_before_its_comparisons(cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Planner, "answered", interrupt)
    said = cli("plan", config_file(**COAST), status=130).stdout
    assert f"for a profit of {one('coast', **COAST)['profit']:,.0f} a year" in said


def test_a_simple_coast_prints_little(cli):
    cli("new", "coast")
    short, long = (cli("plan", "coast.yaml", *flag).stdout for flag in ([], ["--verbose"]))
    assert len(short.splitlines()) <= 10
    assert set(short.splitlines()) < set(long.splitlines())


def test_files_read_alike_share_a_line(cli):
    stocks = {}
    for name in "ab":
        path = write(f"larvae/{name}.csv", "\n".join(",".join(map(str, row)) for row in MATRIX))
        stocks[name] = {"connectivity": {"file": str(path), "origin": "columns"}}
    config = config_file(**COAST | {"connectivity": None}, stocks=stocks)
    short, long = (
        re.findall("^Read .*", cli("sweep", config, "--dry-run", *flag).stdout, re.M)
        for flag in ([], ["--verbose"])
    )
    how = long[0].partition(": ")[2]
    assert (len(long), short) == (2, [f"Read {Path('larvae/a.csv')}, b.csv: each {how}"])


def test_the_workbook_opens_on_the_choices(cli):
    given = COAST | {"effort": TODAY, "proposals": {"=1+1": [3]}, "currency": "€"}
    verdict = cli("plan", config_file(**given), "--out", "out").stdout.splitlines()[1]
    book, rows = openpyxl.load_workbook("out/plan.xlsx"), read_rows("out/choices.csv")
    assert (book.sheetnames[0], book.active.title) == ("plan", "choices")
    assert [sheet.title for sheet in book if sheet.sheet_view.tabSelected] == ["choices"]
    sheet = {header.value: rest for header, *rest in book.active.columns}
    assert (sheet["Choice"][2].value, sheet["Choice"][2].data_type) == ("=1+1", "s")
    today, *_, own = (float(row["profit"]) for row in rows)
    profit, change = sheet["Profit (€)"][3], sheet["Profit against today"][3]
    assert [profit.value, change.value] == pytest.approx([own, own / today - 1])
    assert (profit.number_format, sheet["Choice"][5].value) == ("#,##0", verdict)
