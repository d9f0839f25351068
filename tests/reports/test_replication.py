"""The figures and the verdicts, against what is committed and against planted errors."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, numbers, read_rows

from msyrun.config.yaml_reader import read_option
from msyrun.engine.runner import Runner
from msyrun.models import fleet, patches
from msyrun.outputs.csv_files import write_csv
from msyrun.plots.catalogue import FIGURES, draw
from msyrun.plots.style import house_style
from msyrun.reports.replication import report as verify
from msyrun.reports.replication import trends

pytestmark = pytest.mark.slow

MACE, MOUGI, BRAVO, BASKETT = verify.PAPERS


class Computed(dict):
    """StudyTables that are computed, without the cache, when a claim first asks for them."""

    def __init__(self, *changes):
        self.studies = verify.studies_for(
            verify.PAPERS, [read_option(v, n, "test") for n, v in changes]
        )

    def __missing__(self, name):
        [self[name]] = Runner(jobs=1).collect([self.studies[name]])
        return self[name]


def verdict(paper, identifier, found):
    return next(
        claim for claim in paper.claims(found) if claim.outcome.id == identifier
    ).outcome.verdict


def assert_figure_is_as_committed(name, findings):
    with house_style():
        write_csv(Path("drawn.csv"), draw(name, findings).data)
    drawn, committed = read_rows("drawn.csv"), read_rows(ROOT / f"figures/{name}.csv")
    assert list(drawn[0]) == list(committed[0]), name
    for column in drawn[0]:
        try:
            expected = pytest.approx(numbers(committed, column), rel=1e-5, abs=1e-8, nan_ok=True)
        except ValueError:
            assert [row[column] for row in drawn] == [row[column] for row in committed], name
        else:
            assert numbers(drawn, column) == expected, f"{name}, {column}: run make all"


def test_verify_and_the_committed_figures_and_verdicts(cli, monkeypatch):
    """One test, because it takes one long computation."""
    found, check = {}, verify.check
    monkeypatch.setattr(verify, "check", lambda papers, f: found.update(f) or check(papers, f))
    committed = (ROOT / "docs/replication.md").read_text(encoding="utf-8")
    Path("page.md").write_text(f"{verify.MARK}\n{verify.MARK}\n")
    cli("verify", "--markdown", "page.md", "--jobs", 1)

    rows = read_rows("results/verify/claims.csv")
    verdicts = {row["id"]: row["verdict"] for row in rows}
    assert list(rows[0]) == [
        "id",
        "paper",
        "where",
        "claim",
        "published",
        "computed",
        "criterion",
        "verdict",
    ]
    assert len(verdicts) == len(rows) >= 30
    assert len({row["paper"] for row in rows}) == 4
    assert verdicts["patches-umsy-overestimate"] == "approximate"
    assert verdicts["fleet-isolated-yield"] == verdicts["patches-k-hat"] == "corrected"

    def table(text):
        cells = [
            line.split(" | ") for line in text.split(verify.MARK)[1].splitlines() if " | " in line
        ]
        figures = [float(n) for row in cells for n in re.findall(r"\d+\.?\d*(?:e-\d+)?", row[3])]
        return [row[:3] for row in cells], figures

    fresh, stored = table(Path("page.md").read_text(encoding="utf-8")), table(committed)
    assert fresh[0] == stored[0], "run make docs"
    assert fresh[1] == pytest.approx(stored[1], rel=0.01, abs=1e-7), "run make docs"

    page = Path("results/verify/report.html").read_text(encoding="utf-8")
    assert page.count('src="data:image/png') == len(FIGURES) == 20
    assert not re.findall(r'(?:src|href)="(?!data:|#)', page)
    assert all(f'id="{identifier}"' in page for identifier in verdicts)
    assert page.count("Evidence:") >= list(verdicts.values()).count("corrected")
    for name in FIGURES:
        assert_figure_is_as_committed(name, found[name])


def test_a_figure_names_the_case_that_it_was_given():
    changes = ("coast.species", "red_abalone"), ("coast.phi1", "0"), ("coast.trials", "3")
    with house_style():
        figure = draw("scale-fig3", Computed(*changes)["scale-fig3"]).figure
        title, caption = figure.texts
        [legend] = (each.get_window_extent() for each in figure.legends)
        lowest = min(ax.get_tightbbox().y0 for ax in figure.axes)
        assert caption.get_window_extent().y1 < legend.y0 < legend.y1 < lowest
    assert "red abalone, scattered habitat" in title.get_text()
    assert caption.get_text().split()[-2:] == ["Fig.", "3."]


def test_drift_in_a_figure_is_caught():
    with pytest.raises(AssertionError, match="run make all"):
        assert_figure_is_as_committed("schaefer", Computed(("schaefer.K", "1000.1"))["schaefer"])


def test_a_planted_error_in_the_schaefer_model(monkeypatch):
    monkeypatch.setattr(
        "msyrun.experiments.schaefer.equilibrium_stock", lambda r, k, f: k * (1 - (f / r) ** 1.01)
    )
    assert {claim.outcome.verdict for claim in MACE.claims(Computed())} == {"not reproduced"}


def test_a_planted_error_in_the_exchange(monkeypatch):
    def too_slow(growth, capacity, shares, exchange):
        return patches.AreaExchange(growth, capacity, shares, exchange / 2)

    monkeypatch.setattr("msyrun.experiments.patches.AreaExchange", too_slow)
    found = Computed()
    assert verdict(MOUGI, "patches-umsy-overestimate", found) == "not reproduced"
    assert verdict(MOUGI, "patches-rate-diverges", found) == "not reproduced"
    assert verdict(MOUGI, "patches-isolated", found) == "reproduced"


def test_a_correction_that_is_itself_wrong_is_caught(monkeypatch):
    right = fleet.isolated_optimum
    monkeypatch.setattr(
        fleet, "isolated_optimum", lambda r, k: (1.01 * right(r, k)[0], right(r, k)[1])
    )
    assert verdict(BRAVO, "fleet-isolated-yield", Computed()) == "not reproduced"


def test_a_full_model_that_depends_on_the_fleet_is_caught(monkeypatch):
    from msyrun.models import fleet_dynamics

    right = fleet_dynamics.FullModel

    def slow_fleet(growth, capacity, stock_rates, fleet_rates, *prices):
        return right(growth, capacity, stock_rates / 1000, fleet_rates, *prices)

    monkeypatch.setattr(fleet_dynamics, "FullModel", slow_fleet)
    assert verdict(BRAVO, "fleet-shares", Computed()) == "not reproduced"


def test_an_input_that_breaks_a_trend():
    def outcome(trend, *changes):
        found = Computed(("trials", "30"), *changes)
        curves = trends.Curves.of(found["scale-fig3"].results, found["scale-fig4"].results)
        return next(each for each in trends.TRENDS if each.id == trend).outcome(curves).verdict

    assert outcome("diminishing-returns") == "reproduced"
    assert outcome("diminishing-returns", ("phi1", "0")) == "not reproduced"
    assert outcome("profit-linear", ("ϕ1", "0.9")) == "not reproduced"


def test_one_landscape_that_loses_profit_is_caught():
    found = Computed(("trials", "3"))
    results = found["scale-fig4"].results
    found["scale-fig4"] = replace(
        found["scale-fig4"], results=results | {"profit": np.r_[results["profit"][:-1], 0]}
    )
    assert verdict(BASKETT, "scale-profit-never-falls", found) == "not reproduced"


def test_a_variation_with_nothing_worth_fishing_leaves_the_other_verdicts(cli):
    changes = "--set=species=red_abalone", "--set=price=0.7", "--set=trials=4"
    result = cli("verify", *changes)
    assert "is profitable" in result.stderr
    rows = {row["id"]: row for row in read_rows("results/verify/claims.csv")}
    assert rows["scale-profit-never-falls"]["verdict"] == "reproduced"
    assert rows["scale-holds-mortality"]["verdict"] == "not judged"
    assert "No result for M = 0.35" in rows["scale-holds-mortality"]["computed"]
    page = Path("results/verify/report.html").read_text(encoding="utf-8")
    assert "scale-figS1 is not drawn" in page


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("cots=1", "Did you mean cost?"),
        ("units=4", "claims themselves decide"),
        ("cost=-1", "at least 0"),
        ("fleets.p=2", "Did you mean fleet?"),
    ],
)
def test_verify_refuses_a_wrong_setting(change, expected, refused):
    assert expected in refused("verify", "--set", change)
