"""A plan's sentences claim what was computed, and say what they assume."""

from itertools import product

import numpy as np
import pytest
import yaml
from helpers import ROOT, all_said, one, run

import msyrun
from msyrun.plots.maps import Layer
from msyrun.table import rows_of, where

pytestmark = pytest.mark.slow

FAULTS = ROOT / "tests/reports/faults"
BAY = yaml.safe_load((FAULTS / "bay/bay.yaml").read_text())["parameters"]
BAY["table"] = str(FAULTS / "bay/reefs.csv")


def case(name):
    return yaml.safe_load((FAULTS / name / "config.yaml").read_text())


def planned(config):
    plan = msyrun.plan(config, jobs=1)
    return plan, all_said(plan)


def bay(**changes):
    return planned({"model": "coast", "parameters": BAY | changes})


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("best-plan-pv-below-today", ["Undiscounted, the plan has paid", "not the best path"]),
        ("partial-collapse-no-note", ["never reaches the new equilibrium"]),
        ("proposal-as-much-as-best", ["earns 285.8: 86.", "(all not worth fishing)"]),
        ("proposal-beats-bound", ["no plan with these units makes a profit"]),
        ("rounding-noise-printed", ["would add 0 a year in the worst case"]),
        ("worst-path-is-mean", ["on average over the scenarios, the deepest", "41,191 on average"]),
        ("wrong-advice", ["b cannot persist, even unfished: settler_survival"]),
        (
            "proposals-ignore-fishers",
            [
                "Small closes 10% of the habitat. With a mobile fleet, the profit is -900",
                "Large closes 50% of the habitat. With a mobile fleet, the profit is 1,357",
                "From today, with managed effort",
            ],
        ),
    ],
)
def test_what_is_said(name, parts):
    _, said = planned(case(name))
    assert [part for part in parts if part not in said] == []
    assert ("never reaches" in said) == name.startswith(("partial", "proposals-ignore"))


@pytest.mark.parametrize(
    ("name", "steepness", "msy"),
    [
        ("textbook-capped", 0.7, 3401),
        ("textbook-crash", 0.7, 3401),
        ("textbook-wrong-scenario", 0.6, 3086),
    ],
)
def test_the_textbook_msy_is_that_of_the_likeliest_scenario(name, steepness, msy):
    plan, said = planned(case(name))
    alone = one("stock", species="cabezon", steepness=steepness, unfished_recruits=10000)
    [row] = rows_of(plan["textbook"])
    assert [row["textbook_msy"], row["one_rate"]] == pytest.approx([alone["msy"]] * 2, rel=1e-5)
    assert f"is {msy:,}. It matches" in said


@pytest.mark.parametrize("units", ["patches", 1])
def test_a_proposal_is_compared_at_the_share_that_it_closes(units):
    config = case("proposal-as-much-as-best")
    given = config["parameters"] | {"units": units, "effort_step": 0.1, "max_effort": 0.4}
    plan, _ = planned(config | {"parameters": given})
    [row] = rows_of(where(plan["proposals"], fishers="managed"))
    efforts = [
        list(each)
        for each in product([0, 0.1, 0.2, 0.3, 0.4], repeat=3)
        if np.equal(each, 0) @ [3, 1, 2] >= 3 and (units != 1 or len(set(each) - {0}) < 2)
    ]
    best = run("coast", {"effort": efforts}, **given | {"proposals": None})["profit"].max()
    assert [row["best_closing_as_much"], row["best_closing_as_much_bound"]] == pytest.approx(
        [best, best]
    )


def test_the_worst_case_is_bounded_by_each_scenario_alone():
    found = msyrun.run(case("worst-loose-gap"), jobs=1)
    assert 4426 < found["profit"][0] < found["profit_bound"][0] < 7327


def test_the_first_year_catch_is_given():
    plan, said = bay()
    fall = 1 - plan["path"]["catch"][0] / plan["path"]["catch_today"][0]
    assert f"no year earns less than carrying on. The catch is {fall:.0%} lower in year 1" in said
    assert "Defaults" not in said


def test_a_bound_says_which_units_it_is_for():
    _, said = bay(units="zones", min_biomass=0.6)
    assert "No allowed plan by zone earns over 28,949" in said
    assert "reserves with one rate 29,896 (+3.3%, ignoring the zones)" in said


def test_one_rate_cannot_meet_a_reserve_floor():
    assert "one rate everywhere cannot meet the reserve floor" in bay(min_reserve=0.33)[1]


def test_defaults_are_printed():
    given = {name: v for name, v in BAY.items() if name not in ("capacity", "price", "cost")}
    _, said = planned({"model": "coast", "parameters": given})
    assert "for the cost of fishing, the price of fish and how many young the habitat holds" in said
    assert "cost = 3000, price = 1, capacity = 10000" in said


def test_closed_is_kept_apart_from_not_worth_fishing():
    plan, said = bay(cost=60000, min_reserve=0.5)
    table = plan["plan"]
    unfished = np.flatnonzero((table["effort"] == 0) & ~table["closed"])
    # One boat tries each of them, with the others as planned.
    efforts = [(table["effort"] + 1e-7 * (np.arange(6) == patch)).tolist() for patch in unfished]
    tried = run("coast", {"effort": efforts}, "patches", **BAY | {"cost": 60000})["profit"]
    earned = tried.reshape(-1, 6)[range(len(unfished)), unfished] / 1e-7
    assert table["profit_per_effort"][unfished] == pytest.approx(earned, rel=1e-4)
    assert table["new_closure"][unfished].tolist() == (earned > 0).tolist()
    share = table["habitat"][unfished] / table["habitat"].sum()
    closed, idle = share @ (earned > 0), share @ (earned < 0)
    assert f"{closed:.1%} newly closed, {idle:.1%} not worth fishing" in said

    layer = Layer("", table["effort"], not_worth_fishing=~table["new_closure"])
    kinds = layer.closures(table["closed"])
    assert np.flatnonzero(kinds["New closure"][0]).tolist() == unfished[earned > 0].tolist()
    assert np.flatnonzero(kinds["Not worth fishing"][0]).tolist() == unfished[earned < 0].tolist()


def test_a_rival_keeps_the_reserve_floor():
    plan, _ = bay(min_reserve=0.6, proposals={"Mud": ["Mud Bay"]})
    [row] = rows_of(where(plan["proposals"], fishers="managed"))
    without_today = {"columns": BAY["columns"] | {"effort": None}}
    best = one("coast", **BAY | without_today, min_reserve=0.6)["profit"]
    assert row["closed_habitat"] < 0.6
    assert row["best_closing_as_much"] == pytest.approx(best)


def test_profit_per_effort_is_that_of_the_equilibrium_in_any_year():
    settled = run("coast", None, "patches", **BAY)
    early = run("coast", None, "patches", **BAY, initial_effort=0.01, time=1)
    fished = settled["effort"] > 0
    assert early["profit_per_effort"][fished] == pytest.approx(
        settled["profit"][fished] / settled["effort"][fished]
    )
