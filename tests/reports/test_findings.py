"""Each of a plan's tables, against what separate runs give."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import all_said, columns_of, config_file, one, run

import msyrun
from msyrun.reports.pages import rounded
from msyrun.table import rows_of, where

MATRIX = [[0.3, 0.3, 0, 0], [0.05, 0.1, 0.1, 0], [0, 0.2, 0.2, 0.1], [0, 0.1, 0.1, 0.2]]
COAST = {"habitat": [3, 1, 0.5, 2], "connectivity": columns_of(MATRIX), "cost": 1500}
COAST |= {"effort_step": 0.1, "max_effort": 0.5, "replacement_threshold": 0.25}
ONE = COAST | {"species": "cabezon"}
STOCKS = {"cab": {"species": "cabezon"}, "ab": {"species": "red_abalone", "min_biomass": 0.55}}


def planned(uncertainty=None, **parameters):
    return msyrun.plan(config_file(uncertainty=uncertainty, **parameters), jobs=1)


@pytest.mark.slow
def test_curves_and_weaker_recruitment():
    plan = planned(**ONE, min_biomass=0.4)
    for row in rows_of(plan["tradeoffs"]):
        value = int(row["value"]) if row["varied"] == "units" else row["value"]
        alone = one("coast", **ONE | {"min_biomass": 0.4} | {row["varied"]: value})
        assert row["profit"] == pytest.approx(alone["profit"], rel=1e-9)
    table, efforts = plan["recruitment"], plan["plan"]["effort"]
    assert table["replacement_threshold"] == pytest.approx([0.5, 0.25, 0.1])
    axis = {"replacement_threshold": [0.5, 0.25, 0.1]}
    given = ONE | {"replacement_threshold": None}
    assert table["profit"] == pytest.approx(run("coast", axis, **given, effort=efforts)["profit"])
    assert table["best_profit"] == pytest.approx(
        run("coast", axis, **given, min_biomass=0.4)["profit"]
    )
    weaker = (
        f"weaker than assumed, the plan earns {rounded(table['profit'][0])} and breaks a floor;"
    )
    assert table["biomass_share"][0] < 0.4 and weaker in all_said(plan)


@pytest.mark.slow
def test_the_textbook_msy_is_that_of_model_stock():
    assessed = {"species": "cabezon", "steepness": 0.6, "unfished_recruits": 5e4}
    given = assessed | {"habitat": COAST["habitat"], "connectivity": COAST["connectivity"]}
    plan = planned(**given, price=3, closed=[1, 0, 0, 0], min_biomass=0.6)
    [row] = rows_of(plan["textbook"])
    assert row["textbook_msy"] == pytest.approx(one("stock", **assessed)["msy"], rel=1e-9)
    largest = run("coast", {"units": [1, 4]}, **given, cost=0)["catch"]
    assert [row["one_rate"], row["by_patch"]] == pytest.approx(largest, rel=1e-9)
    assert (
        f"one rate ({largest[0]:,.0f}) by {row['textbook_msy'] / largest[0] - 1:.1%}"
        in all_said(plan)
    )


@pytest.mark.parametrize("objective", ["mean", "worst"])
@pytest.mark.slow
def test_scenarios_and_the_limiting_stock(objective):
    values, given = [0.1, 0.25, 0.4], COAST | {"stocks": STOCKS, "objective": objective}
    uncertain = {"sweep": {"stocks.cab.replacement_threshold": values}}
    plan = planned(uncertain, **given)
    scenarios, combine = plan["scenarios"], np.mean if objective == "mean" else np.min
    own = run("coast", uncertain["sweep"], **given, effort=plan["plan"]["effort"])["profit"]
    best = run("coast", uncertain["sweep"], "patches", **given)
    assert scenarios["profit"] == pytest.approx(own)
    assert scenarios["best_profit"] == pytest.approx(best["profit"].reshape(3, 4).sum(axis=1))
    is_closed = best["effort"].reshape(3, 4) == 0
    assert plan["plan"]["always_closed"].tolist() == is_closed.all(axis=0).tolist()
    worth = combine(scenarios["best_profit"]) - combine(own)
    said = re.search(r"would add ([\d,.]+) a year", all_said(plan))[1]
    assert float(said.replace(",", "")) == pytest.approx(float(f"{worth:.3g}"), abs=1e-6)
    free = {"stocks": STOCKS | {"ab": {"species": "red_abalone"}}}
    gain = msyrun.run(config_file(uncertainty=uncertain, **given | free))["profit"][0] - combine(
        own
    )
    assert gain > 0
    assert plan["floors"]["floor_cost"] == pytest.approx([0, gain])
    assert "The limiting stock is ab" in all_said(plan)
    assert (where(plan["stocks"], stock="ab")["biomass_share"] >= 0.55).all()


def test_proposals_fishers_and_the_path():
    closed, today = [0, 0, 1, 0], [0.4, 0.4, 0, 0.4]
    given, drawn = ONE | {"closed": closed}, {"North": [1], "Most": [1, 2]}
    plan = planned(**given, effort=today, proposals=drawn, years=60, discount_rate=0.1)
    [managed, free, mobile, _] = rows_of(where(plan["proposals"], proposal="North"))
    north = ONE | {"closed": [1, 0, 1, 0]}
    assert managed["closed_habitat"] == pytest.approx(3.5 / 6.5)
    assert managed["profit"] == pytest.approx(one("coast", **north)["profit"])
    rival = one("coast", **given, min_reserve=managed["closed_habitat"])["profit"]
    assert managed["best_closing_as_much"] == pytest.approx(rival)
    assert rival > managed["profit"]
    assert free["catch"] == pytest.approx(one("coast", **north, fishers="open_access")["catch"])
    assert "at most 1, not the fleet's 1.2" in mobile["message"]

    effort = plan["plan"]["effort"]
    [moved] = rows_of(where(plan["fishers"], closures="plan", fishers="open_access"))
    alone = one("coast", **ONE, closed=effort == 0, fishers="open_access")
    assert moved["catch"] == pytest.approx(alone["catch"])

    path = plan["path"]
    years = run("coast", {"time": "1:60"}, **given, effort=effort, initial_effort=today)
    assert path["profit"] == pytest.approx(years["profit"])
    assert path["profit_today"] == pytest.approx(plan["options"]["profit"][0])
    gain = (path["profit"] - path["profit_today"]).cumsum()
    assert gain[0] < 0 < gain[-1]
    assert f"paid for itself in year {np.argmax(gain >= 0) + 1}." in all_said(plan)
    assert f"present value is {path['profit'] @ 1.1 ** -np.arange(60.0):,.0f}," in all_said(plan)


@pytest.mark.slow
def test_a_rerun_solves_only_what_is_new(cli):
    def computed(**changes):
        cli("plan", config_file(**ONE | {"effort": 0.2, "proposals": {"A": [1]}} | changes))
        return json.loads(Path("results/config/run.json").read_text(encoding="utf-8"))["computed"]

    assert "More may follow" in cli("plan", config_file(**ONE), "--dry-run").stdout
    assert computed() > 20
    assert "0 to compute" in cli("plan", "config.yaml", "--dry-run").stdout
    assert computed(years=20, discount_rate=0.02) == 0
    assert computed(proposals={"A": [1], "B": [1, 3]}) == 5  # Four kinds of fishers, and a rival.


@pytest.mark.parametrize(
    ("floor", "is_met"),
    [({"min_biomass": 0.6}, False), ({"min_reserve": 0.08}, False), ({"min_reserve": 0.07}, True)],
)
@pytest.mark.slow
def test_whether_today_meets_the_floors(floor, is_met):
    today = [0.4, 0.4, 0, 0.4]  # It leaves 0.5 of 6.5 unfished.
    row = one("coast", **ONE, effort=today)
    assert row["biomass"] < 0.6 * row["unfished_biomass"]
    options = planned(**ONE, **floor, effort=today)["options"]
    assert options["meets_floors"].tolist() == [is_met, True, True, True]


@pytest.mark.slow
def test_a_generated_coast_may_be_uncertain():
    given, seeds = {"species": "cabezon", "n_patches": 4, "effort_step": 0.1}, {"seed": [1, 2]}
    plan = planned({"sweep": seeds}, **given)
    assert plan["scenarios"]["best_profit"] == pytest.approx(run("coast", seeds, **given)["profit"])


@pytest.mark.slow
def test_a_generated_coast_is_the_same_in_every_comparison():
    given = {"species": "cabezon", "n_patches": 4, "seed": 3, "cost": 20_000, "steepness": 0.5}
    assert one("coast", **given)["redraws"] > 0
    plan = planned(**given)
    pinned = given | {"habitat": plan["plan"]["habitat"], "cost": 0, "units": 1}
    assert plan["textbook"]["one_rate"] == pytest.approx(one("coast", **pinned)["catch"])


@pytest.mark.slow
def test_python_gets_the_tables_and_a_notebook_the_report(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "not installed")
    config_file(**ONE)
    code = "import msyrun; p = msyrun.plan('config.yaml'); print(list(p), ascii(p._repr_html_()))"
    shown = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert shown.stdout.startswith("['plan', 'options', 'tradeoffs',")
    assert 'sandbox="allow-scripts" srcdoc="&lt;!DOCTYPE html&gt;' in shown.stdout
    assert not Path("results").exists()


@pytest.mark.slow
def test_the_stock_example_in_both_steps(cli):
    cli("new", "stock")
    msy = msyrun.run("stock.yaml")["msy"][0]
    assert cli("plan", "stock.yaml", "--verbose").stdout.startswith(f"MSY is {msy:,.0f}, at F = ")
    curve = msyrun.plan("stock.yaml")["curve"]
    assert curve["yield"].max() == pytest.approx(msy, rel=1e-4)
    cli("sweep", "stock.yaml")
    assert Path("results/stock/overview.png").exists()
    first, second = Path("stock.yaml").read_text().split("and add these.")
    Path("stock.yaml").write_text(
        first.replace(": stock\n", ": coast\n") + second.replace("\n  # ", "\n  ")
    )
    assert (
        f"The textbook MSY is {msy:,.0f}. It overstates"
        in cli("plan", "stock.yaml", "--verbose").stdout
    )


def test_new_prints_a_command_that_cmd_accepts(cli):
    assert cli("new", "mixed", "my bay").stdout.endswith('msyrun plan "my bay/mixed.yaml"\n')


@pytest.mark.slow
def test_a_plan_leads_with_the_fishers_that_its_config_names():
    plan = planned(**ONE, fishers="mobile", total_effort=0.5)
    assert "With a mobile fleet in only the patches that the plan fishes" in all_said(plan)
    assert plan["plan"]["profit"].sum() == pytest.approx(one("coast", **ONE)["profit"])


def test_new_prints_a_command_that_a_windows_pipe_can_carry():
    run = [sys.executable, "-m", "msyrun", "new", "stock", "O\u02bbahu"]
    printed = subprocess.check_output(run, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert printed.decode("cp1252").split()[-7:] == [
        "in",
        "their",
        "folder,",
        "run",
        "msyrun",
        "plan",
        "stock.yaml",
    ]
    assert b"\\u" not in printed
    assert Path("O\u02bbahu/stock.yaml").exists()
