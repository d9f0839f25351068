import gis
import numpy as np
import pytest
from helpers import config_file, numbers, read_rows, run
from literal import shares_along_rows

CABEZON = {"species": "cabezon", "replacement_threshold": 0.25, "connectivity": "pool"}
HABITAT = np.array([1.0, 2, 1, 3, 0.5, 1])


def leak(diameter, effort, reserves):
    felt = shares_along_rows(diameter, HABITAT) @ effort
    inside, outside = (np.average(felt, weights=HABITAT * part) for part in (reserves, ~reserves))
    return inside / outside


def test_a_plan_shows_what_leaks(cli):
    closed = np.arange(6) == 1
    stocks = {"sitter": {}, "rover": {"home_range": 4}}
    given = {"habitat": HABITAT.tolist(), "closed": closed.tolist(), "effort": 0.2}
    config = config_file(**CABEZON, **given, stocks=stocks, proposals={"South": [5, 6]})
    said = cli("plan", config, "--out", "out", "--verbose").stdout
    rows, effort = read_rows("out/leaks.csv"), numbers(read_rows("out/plan.csv"), "effort")
    assert [(row["closures"], row["proposal"]) for row in rows[::2]] == [
        ("plan", ""),
        ("today", ""),
        ("proposal", "South"),
    ]
    assert not numbers(rows[::2], "leak").any()
    plan, today, _ = numbers(rows[1::2], "leak")
    assert plan == pytest.approx(leak(4, effort, effort == 0), rel=1e-6)
    assert today == pytest.approx(leak(4, 0.2 * ~closed, closed), rel=1e-6)
    assert f"fishing pressure outside: rover {plan:.1%}, sitter 0%." in said
    assert "assumed to stay" not in said


def test_a_proposal_leaks_under_its_own_fishers(cli):
    drawn = np.arange(6) >= 4
    given = CABEZON | {"habitat": HABITAT.tolist(), "home_range": 3, "fishers": "open_access"}
    cli("plan", config_file(**given, proposals={"South": [5, 6]}), "--out", "out")
    effort = run("coast", output="patches", **given, closed=drawn)["effort"]
    assert numbers(read_rows("out/leaks.csv"), "leak")[-1] == pytest.approx(leak(3, effort, drawn))


@pytest.mark.parametrize(
    ("given", "sentence"),
    [
        ({}, "Adults are assumed to stay in their patch."),
        ({"stocks": {"a": {"home_range_km": 2}, "b": {}}}, "Adults of b are assumed to stay"),
        ({"home_range_km": 0}, None),
    ],
)
def test_on_a_map_a_missing_range_is_mentioned_once(cli, given, sentence):
    habitat = gis.raster("habitat.tif", HABITAT.reshape(2, 3))
    said = cli("plan", config_file(**CABEZON, habitat=habitat, **given)).output
    assert said.count("assumed to stay") == bool(sentence)
    assert (sentence or "") in said
