"""Small fisheries on which the advice once misled, each with what it must say."""

import re
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
import yaml
from helpers import ROOT, config_file, one, real_data, write

import msyrun
from msyrun.errors import RunError
from msyrun.reports.pages import percent, rounded
from msyrun.solvers.coast import today
from msyrun.table import rows_of

pytestmark = pytest.mark.slow


def case(name, file="config.yaml", **changes):
    shutil.copytree(ROOT / "tests/reports/faults/advice" / name, ".", dirs_exist_ok=True)
    if not changes:
        return file
    config = yaml.safe_load(Path(file).read_text(encoding="utf-8"))
    return config | {"parameters": config["parameters"] | changes}


def planned(config):
    """The rows by name, the verdict, and the whole plan."""
    plan = msyrun.plan(config, jobs=1)
    return {row["choice"]: row for row in rows_of(plan["choices"])}, plan.answer[1], plan


def test_every_row_shows_its_fleet_and_the_fleet_alone_is_one():
    rows, verdict, _ = planned(case("hidden-fleet-cut", goal="long_run"))
    assert rows["Town"]["fleet_share"] == pytest.approx(0.32, abs=0.005)
    assert rows["fleet alone"]["profit"] == pytest.approx(rows["plan"]["profit"])
    assert "cut the fleet by 68." in verdict


def test_a_winning_proposal_names_its_fleet_and_gets_the_caveats():
    given = {"depletion": 0.2, "replacement_threshold": 0.4, "total_effort": 90}
    given["goal"] = "long_run"
    config = case("hidden-fleet-cut", **given, proposals={"Wide": ["North Head", "Long Bank"]})
    rows, verdict, plan = planned(config)
    assert rows["Wide"]["profit"] > rows["plan"]["profit"]
    assert f"cut the fleet by {percent(1 - rows['Wide']['fleet_share'])}" in verdict
    assert verdict.startswith("Adopt Wide")
    tried = plan["recruitment"]
    assert set(tried["choice"]) == {"Wide"}
    assert tried["profit"][1] == rows["Wide"]["profit"]
    assert f"Wide earns {rounded(tried['profit'][0])}" in " ".join(plan.answer)


def test_the_cost_is_the_worst_year_and_a_fleet_cut_is_pointed_out():
    rows, verdict, plan = planned(case("first-year-not-worst"))
    dips = 1 - plan["path"]["profit"] / plan["path"]["profit_today"]
    assert dips.argmax() == 2
    assert (
        f"in {np.sum(dips > 0)} of 50 years, at worst by {percent(dips.max())} in year 3" in verdict
    )
    assert not rows["fleet alone"]["allowed"]
    cut, worth = 1 - rows["fleet alone"]["fleet_share"], rows["fleet alone"]["present_value"]
    more = percent(worth / rows["today"]["present_value"] - 1)
    said = f"cut of {percent(cut)}, which these rules do not allow, would be worth {more} more"
    assert said in str(plan.answer)


def test_a_choice_worth_less_than_carrying_on_is_an_order_only_for_a_floor():
    rows, verdict, _ = planned(case("first-year-not-worst"))
    assert rows["plan"]["present_value"] < rows["today"]["present_value"]
    assert verdict.startswith("Draw 2 reserves")
    rows, verdict, plan = planned(case("first-year-not-worst", min_biomass=0, goal="long_run"))
    loss = 1 - rows["plan"]["present_value"] / rows["today"]["present_value"]
    assert verdict.startswith("The best plan found is not advised")
    assert float(re.search(r"worth ([\d.]+)% less", verdict)[1]) == pytest.approx(100 * loss, 0.05)
    assert 'class="winner"' not in plan.html


def test_a_plan_that_changes_nothing_is_carrying_on(caplog):
    _, verdict, _ = planned(case("reopen-ignored"))
    assert verdict.startswith("Carry on as today")
    assert "stay closed" in caplog.text


def test_columns_of_proposals_are_not_called_ignored(cli):
    said = cli("sweep", case("reopen-ignored"), "--dry-run").stdout
    assert "moved as a proposal" in said
    assert "ignored" not in said


def test_only_closed_habitat_meets_a_reserve_floor_beside_drawn_reserves():
    rows, verdict, _ = planned(case("today-passes-min-reserve"))
    assert [rows[name]["meets_floors"] for name in ("today", "Tiny", "plan")] == [0, 0, 1]
    assert verdict.startswith("Draw 1 reserve")
    *_, plan = planned(case("today-passes-min-reserve", goal="long_run"))
    assert not plan["options"]["meets_floors"][0]


def test_unfished_is_told_from_closed():
    _, verdict, plan = planned(case("close-nothing-but-closed"))
    assert verdict.startswith("Close nothing, leave unfished the 11.1% that does not pay")
    assert any(re.match(r"  plan .* 11.1% .* 11.1% needs no closing", line) for line in plan.answer)


def test_a_profit_that_is_rounding_is_zero():
    rows, verdict, plan = planned(case("break-even-noise"))
    assert rows["today"]["profit"] == rows["today"]["present_value"] == 0
    assert f"{rounded(rows['plan']['profit'])} more than today" in verdict
    assert not re.search(r"\de-\d|\d{3},\d{3}%", " ".join([*plan.answer, *plan.findings]))


def test_no_reserve_is_drawn_for_a_patch_without_fish():
    *_, plan = planned(case("reserve-closes-nothing"))
    assert plan["reserves"]["habitat_share"].min() > 0
    assert not plan["plan"]["effort"][plan["plan"]["habitat"] == 0].any()


def test_the_yardstick_is_no_worse_than_any_row_and_shows_its_gap():
    rows, _, plan = planned(case("yardstick-below-plan", max_effort=3, goal="long_run"))
    kept = [row["profit"] for row in rows.values() if row["meets_floors"]]
    assert rows["best by patch"]["profit"] >= max(kept) * (1 - 1e-9)
    assert any(re.match("  best by patch .* gap", line) for line in plan.answer)


def test_a_leak_over_all_is_explained():
    *_, plan = planned(case("leak-over-100", max_effort=3, goal="long_run"))
    assert plan["leaks"]["leak"][0] > 1
    assert "fished harder than the average fish outside" in " ".join(plan.findings)


def test_effort_in_hours():
    rows, verdict, _ = planned(case("effort-in-hours"))
    assert rows["plan"]["profit"] == pytest.approx(34_619, abs=1)
    assert "cut the effort by 44.7%" in verdict


@pytest.mark.parametrize("file", ["config.yaml", "fitted.yaml"])
def test_varying_a_size_limit_gets_a_notice(file, cli):
    said = cli("sweep", case("size-limit", file), "--dry-run").stderr
    assert "Varying legal_age changes today as well" in said


def test_a_proposal_cannot_take_the_name_of_another_row(caplog):
    rows, *_ = planned(case("proposal-named-plan"))
    assert list(rows) == ["today", "fleet alone", "proposal plan", "proposal today", "plan"]
    assert "is called proposal plan" in caplog.text


def test_advice_names_only_the_rules_that_were_set(refused):
    with pytest.raises(
        msyrun.InputError, match=r"Raise n_reserves, or lower min_reserve\.$"
    ) as error:
        msyrun.run(case("advice-unset-max-size"))
    assert "max_reserve_size" not in str(error.value)


def test_a_name_that_looks_like_an_escape_stays_as_it_is_in_a_workbook(cli):
    cli("plan", case("xlsx-escapes"), "--out", "out")
    with zipfile.ZipFile("out/plan.xlsx") as book:
        assert any(b"Reef_x005F_x0031_" in book.read(name) for name in book.namelist())
    table = {"file": "out/plan.xlsx", "sheet": "plan"}
    given = {"species": "cabezon", "connectivity": "pool", "table": table}
    again = msyrun.run({"model": "coast", "parameters": given}, table="patches")
    assert {"Reef_x0031_", "Reef1"} <= set(again["patch"])


def test_a_refit_that_does_not_converge_says_so(monkeypatch):
    fit = today.fit_today

    def only_as_assumed(fishery, facts):
        if fishery.populations[0].threshold != 0.25:
            raise RunError("the fit to today did not converge.")
        return fit(fishery, facts)

    monkeypatch.setattr(today, "fit_today", only_as_assumed)
    with pytest.warns(UserWarning, match="did not converge"):
        said = " ".join(planned(case("hidden-fleet-cut"))[2].answer)
    assert "the fit to today did not converge" in said
    assert "cannot be fitted" not in said


def assessed(name, **given):
    coast = {"habitat": [3, 1, 2], "connectivity": "pool", "fished_area": "habitat"}
    return coast | {"assessment": real_data(f"synthesis/{name}.sso.gz"), "cost_share": 0.5} | given


def test_a_floor_on_biomass_is_told_from_one_on_spawners():
    widow = assessed("widow", depletion=0.33, fishers="mobile", n_reserves=0, years=30)
    rows, _, plan = planned(config_file(**widow, min_biomass=0.4))
    assert rows["today"]["least_spawning_share"] == pytest.approx(0.33)
    assert plan["path"]["spawning_share_today"] == pytest.approx([0.33] * 30)
    assert "33% of its unfished eggs, since its floor of 40% counts all" in " ".join(plan.answer)
    widow |= {"depletion": 0.15, "cost_share": 0.05, "total_effort": "best"}
    rows, *_ = planned(config_file(**widow, min_spawning=0.4))
    assert not rows["today"]["meets_floors"]
    assert rows["plan"]["least_spawning_share"] == pytest.approx(0.4, abs=1e-6)


def test_an_assessed_stock_is_not_replaced():
    lingcod = assessed("lingcod_north", depletion="assessed", landings=701.5, price=4000)
    config = config_file(**lingcod, fishers="mobile", n_reserves=0, total_effort="best")
    _, verdict, plan = planned(config)
    [today] = rows_of(plan["today"])
    assert today["unfished_recruits"] == pytest.approx(8663.7 * 701.5 / 661.037, rel=1e-4)
    assert (today["landings"], today["depletion"]) == pytest.approx((701.5, 0.578704), rel=1e-5)
    assert "raise the fleet" in verdict


def test_an_equilibrium_that_is_unlike_its_assessment_is_pointed_out():
    lingcod = assessed("lingcod_north", depletion=0.55)
    assert "of its assessment's size" in one("coast", **lingcod, landings=701.5)["message"]
    assert "times the 661 t" in one("coast", **lingcod)["message"]


def test_stocks_in_different_units_get_a_notice(caplog):
    stocks = {"a": {"assessment": real_data("synthesis/simple_small.sso.gz")}}
    stocks["b"] = {"species": "cabezon", "steepness": 0.6}
    one("coast", habitat=[3, 1], connectivity="pool", effort=0.1, stocks=stocks)
    assert "different units: a in t, b in kg" in caplog.text


COAST = "model: coast\nparameters:\n  habitat: [3, 1]\n  connectivity: pool\n  species: cabezon\n"


def test_a_point_that_may_mark_thousands_gets_a_notice(cli):
    assert "write 40000" in cli("sweep", case("landings-thousands-point"), "--dry-run").stderr
    write("fish.csv", "stock,depletion,landings,weight_exponent\na,0.35,40.000,3.172\n")
    said = cli("sweep", write("c.yaml", f"{COAST}  stock_table: fish.csv"), "--dry-run").stderr
    assert said.count("thousands") == said.count("write 40000") == 1


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        ("40,000", "Write 40000, or 40 if that is a decimal comma"),
        ("1,200,000", "Write 1200000."),
        ("1.200.000,5", "Write 1200000.5."),
        ("40 000", "Write 40000."),
        ("40'000", "Write 40000."),
    ],
)
def test_thousands_marks_are_named(typed, advice, refused):
    assert advice in refused("sweep", write("c.yaml", f"{COAST}  capacity: {typed}"))


@pytest.mark.parametrize(
    ("parameter", "table"),
    [
        ("stock_table", "stock,bass,perch\nprice,4,2\nsteepness,0.6,0.7\n"),
        ("stock_table", ",bass,perch\nprice,4,2\nsteepness,0.6,0.7\n"),
        ("table", "patch,A,B\ncost,4,2\n"),
    ],
)
def test_a_table_on_its_side_is_named(parameter, table, refused):
    config = write("c.yaml", f"{COAST}  {parameter}: {write('t.csv', table)}")
    assert "turned on its side" in refused("sweep", config)


@pytest.mark.parametrize(
    "text",
    [
        "A,B,site\n0.1,0.2,A\n0.3,0.1,B\n",
        "A,B,\n0.1,0.2,A\n0.3,0.1,B\n",
        "0.1,0.2,A\n0.3,0.1,B\n",
        "1,2,id\n0.1,0.2,1\n0.3,0.1,2\n",
    ],
)
def test_a_matrix_labelled_on_its_right_is_named(text, refused):
    matrix = {"file": str(write("m.csv", text)), "origin": "rows"}
    config = config_file(species="cabezon", habitat=[3, 1], connectivity=matrix)
    assert "labelled in the last column" in refused("sweep", config)


def test_a_reserve_that_nobody_would_fish_is_not_drawn():
    """The poorest patch is unfished today, so closing it ties with closing nothing."""
    assert ": no reserve" in planned(case("landings-thousands-point"))[2].answer[0]
