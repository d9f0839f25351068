"""Good and bad years, and plans that must rebuild a stock by a deadline."""

import re

import numpy as np
import pytest
from helpers import config_file, one, read_rows, run

import msyrun
from msyrun.api import question
from msyrun.solvers.coast import chances
from msyrun.solvers.coast.chances import Noise, futures_of
from msyrun.solvers.coast.today import Today
from msyrun.table import rows_of, where

COAST = {"species": "cabezon", "habitat": [3, 1, 0.5, 2], "dispersal_distance": 2}
COAST |= {"replacement_threshold": 0.2, "depletion": 0.15, "landings": 120, "cost_share": 0.1}
COAST |= {"fished_area": "habitat", "effort": [1.5, 1, 0.4, 1], "fishers": "habitual"}
DEADLINE = COAST | {"min_spawning": 0.4, "rebuild_by": 12, "years": 30}
NOISY = DEADLINE | {"recruitment_sigma": 0.6, "recruitment_autocorrelation": 0.3}


def planned(jobs=1, uncertainty=None, **parameters):
    plan = msyrun.plan(config_file(uncertainty=uncertainty, **parameters), jobs=jobs, cache=False)
    return {row["choice"]: row for row in rows_of(plan["choices"])}, plan


def test_the_noise_has_the_stated_mean_spread_and_correlation():
    sigma, carried = np.array([0.6, 0.3, 0.2, 0.3]), np.array([0.4, -0.2, 0.4, -0.2])
    luck = Noise(tuple(sigma), tuple(carried), 2, 0, 0).luck(range(0, 40_000, 2), 6)
    assert luck.mean(axis=1) == pytest.approx(1, abs=0.02)
    noise = np.log(luck) + sigma**2 / 2
    assert noise.std(axis=1) / sigma == pytest.approx(1, abs=0.02)
    for lag in 1, 2:
        found = (noise[lag:] * noise[:-lag]).mean(axis=(0, 1)) / sigma**2
        assert found == pytest.approx(carried**lag, abs=0.02)
    assert abs(np.corrcoef(noise[3].T)[0, 1]) < 0.02  # Stocks are independent,
    assert noise[..., 2] * 3 == pytest.approx(noise[..., 0])  # and scenarios meet the same futures.


def test_a_future_multiplies_the_recruits_that_each_year_spawns():
    """One patch and one age, so that each year's eggs follow from the last by hand."""
    ages = {"age": [1], "M": 0.2, "weight": 1, "maturity": 1, "sel": 1}
    given = {"habitat": [1], "connectivity": "pool", "ages": ages, "plus_group": False}
    asked = question(config_file(**given, steepness=0.5, depletion=0.5, spawning_time=1, effort=1))
    start, noise = Today.fitted(asked.fishery, asked.facts).start, Noise((0.6,), (0.4,), 1, 4, 0)
    package = asked.rules.given(effort=np.zeros((1, 1, 1))).package
    eggs = futures_of(start, asked.rules.fishers, package, noise, 6, range(4)).stocks.eggs[..., 0]
    expected = np.full(4, 0.8)
    for share, luck in zip(
        eggs / start.fishery.unfished.eggs, noise.luck(range(4), 6), strict=True
    ):
        assert share == pytest.approx(expected, rel=1e-5)
        expected = luck[:, 0] * 2 * expected / (0.5 + 1.5 * expected)


@pytest.mark.parametrize(
    "levers", [{"fleet_share": 0.3}, {"catch_limit": 60}, {"fishers": "mobile"}]
)
def test_futures_do_not_depend_on_the_batches_or_on_how_many_there_are(levers, monkeypatch):
    asked = question(config_file(**NOISY | levers))
    rules, start = asked.rules, Today.fitted(asked.fishery, asked.facts).start
    package = rules.given(size=np.array([2.0])).package
    given = start, rules.fishers, package, rules.goal.noise
    together = futures_of(*given, 8, range(7)).stocks.eggs
    monkeypatch.setattr(chances, "BATCH", 8)
    assert futures_of(*given, 5, range(3, 7)).stocks.eggs == pytest.approx(
        together[:5, 3:], rel=1e-5
    )
    assert np.ptp(together[-1]) > 0.1 * together[-1].mean()


@pytest.mark.slow
def test_futures_do_not_depend_on_the_jobs():
    given = NOISY | {"fleet_share": 0.3, "futures": 5000}
    (_, alone), (_, shared) = planned(**given), planned(2, **given)
    for name, values in alone["by_year"].items():
        assert values.tolist() == shared["by_year"][name].tolist()


@pytest.mark.parametrize("confidence", [0.5, 0.8])
def test_the_chance_that_a_plan_reports_holds_on_fresh_futures(confidence):
    best = one("coast", **NOISY, fleet_share="best", confidence=confidence)
    assert best["chance_rebuilt"] == pytest.approx(confidence, abs=0.006)
    assert best["rebuilt_year"] <= 12
    fresh = one("coast", **NOISY, fleet_share=best["chosen_fleet_share"], seed=1, futures=8000)
    error = np.sqrt(confidence * (1 - confidence) / 200)
    assert fresh["chance_rebuilt"] == pytest.approx(confidence, abs=2.5 * error)
    calm = one("coast", **DEADLINE, fleet_share=best["chosen_fleet_share"])
    assert best["present_value"] == pytest.approx(calm["present_value"])


@pytest.mark.filterwarnings("error")
def test_the_chance_is_over_the_scenarios_too():
    doubt = {"cases": [{"depletion": d, "probability": p} for d, p in [(0.1, 0.3), (0.2, 0.7)]]}
    given = DEADLINE | {"depletion": None, "fleet_share": "best"}
    for confidence, depletion, chance in (0.7, 0.2, 0.7), (0.75, 0.1, 1):
        rows, _ = planned(uncertainty=doubt, **given, confidence=confidence)
        alone = one("coast", **given | {"depletion": depletion})["chosen_fleet_share"]
        assert rows["plan"]["chance_rebuilt"] == pytest.approx(chance)
        assert rows["plan"]["fleet_share"] <= alone * (1 + 1e-4)


@pytest.mark.slow
def test_a_deadline_is_met_by_reserves_a_size_limit_and_phasing_together():
    levers = {"fleet_share": "best", "phase_in": "best", "new_legal_age": "best"}
    levers |= {"release_mortality": 0.3, "n_reserves": 1, "min_reserve": 0.1}
    rows, plan = planned(**NOISY, **levers, futures=40, proposals={"North": [1]})
    assert rows["plan"]["meets_floors"] and rows["plan"]["chance_rebuilt"] >= 0.5
    assert rows["plan"]["present_value"] >= rows["North"]["present_value"]
    assert (rows["today"]["chance_better"], rows["today"]["meets_floors"]) == (0, False)
    eggs = where(plan["by_year"], choice="plan")
    assert eggs["chance_rebuilt"][11] == rows["plan"]["chance_rebuilt"]
    assert (eggs["spawning_share_p05"] < eggs["spawning_share_p95"])[5:].all()


def test_the_table_is_that_of_a_council(cli):
    cli("new", "rebuild")
    said = cli("plan", "rebuild.yaml", "--jobs", 1).stdout
    assert "The chance that the stock is rebuilt by 2041 is 60%" in said
    weaker, stronger = re.findall(r"rebuilding in time is ([\d.]+)%", said)
    assert float(weaker) < 60 < float(stronger)
    assert "Catch 2027  Catch 2028  Catch 2029  Rebuilt  Chance" in said
    rows = {row["choice"]: row for row in read_rows("results/rebuild/choices.csv")}
    assert float(rows["today"]["first_year_catch"]) == pytest.approx(30)
    assert float(rows["Quota"]["second_year_catch"]) == pytest.approx(10)
    assert float(rows["no fishing"]["rebuilt_year"]) < float(rows["plan"]["rebuilt_year"])
    assert (rows["no fishing"]["first_year_catch"], rows["no fishing"]["allowed"]) == ("0", "FALSE")


@pytest.mark.parametrize("command", ["plan", "sweep"])
@pytest.mark.parametrize("given", [DEADLINE, NOISY, DEADLINE | {"fishers": "mobile"}])
def test_a_deadline_that_cannot_be_met_gives_the_earliest_year(given, command, refused):
    earliest = one("coast", **given, fleet_share=0)["rebuilt_year"]
    config = config_file(**given | {"rebuild_by": int(earliest) - 1}, fleet_share="best")
    assert f"the earliest is year {earliest:.0f}" in refused(command, config, "--no-cache")


def test_a_sweep_of_given_levers_only_reports():
    rows = run("coast", {"fleet_share": [0, 1]}, **DEADLINE)
    assert rows["chance_rebuilt"].tolist() == [1, 0]
    assert np.isnan(rows["rebuilt_year"][1])


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"rebuild_by": 2040, "first_year": 2027}, "For 2040, write 14"),
        ({"min_spawning": None}, "needs a target"),
        ({"fishers": "managed"}, "Add fleet_share: best"),
        ({"fleet_share": "best", "phase_in": 20}, "shorten phase_in"),
        ({"recruitment_sigma": 0.5, "futures": 10**6}, "Lower futures"),
        ({"recruitment_autocorrelation": 1}, "recruitment_autocorrelation"),
    ],
)
def test_what_makes_no_sense_is_refused(changes, said, refused):
    assert said in refused("plan", config_file(**DEADLINE | changes), "--no-cache")
