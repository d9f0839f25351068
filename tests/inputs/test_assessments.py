"""Stock Synthesis reports: invented ones in each layout, and the real ones if they are at hand."""

import gzip
import json
import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, config_file, numbers, one, read_rows, real_data, run, write
from synthesis import Assessed, report

import msyrun

ANNUAL = {"seasons": (1.0,), "settlements": ((0, 0, 0.0, 1.0),)}
QUARTERLY = {"seasons": (0.25,) * 4, "settlements": ((0, 1, 0.0, 0.4), (0, 3, 0.0, 0.6))}
KINDS = {
    "seasons and settlements": ({}, "3.30.18"),
    "indented keywords": ({"spawning": (0, 0.1)}, "3.30.16"),
    "rows by era": ({"spawning": (1, 0.3), "settlements": ((1, 0, 0.0, 1.0),)}, "3.30.25"),
    "no rows of F": ({}, "3.30.07"),
    "no time of spawning": (ANNUAL | {"spawning": (0, 0.4)}, "3.30.07"),
    "the older layout": (QUARTERLY | {"spawning": (1, 0.0), "fleets": 3}, "3.24U"),
    "one sex": (ANNUAL | {"sexes": 1, "fleets": 1}, "3.24U"),
    "only the females' eggs": (ANNUAL | {"sexes": 1, "egg_factor": 0.4}, "3.30.18"),
    "annual": (ANNUAL | {"spawning": (0, 0.5)}, "3.30.18"),
}
COAST = {"habitat": [3, 1, 2], "dispersal_distance": 1, "cost": 10, "effort": 0.1}


@cache
def invented(kind="seasons and settlements"):
    options, version = KINDS[kind]
    stock = Assessed(len(kind), **options)
    return stock, report(stock, version)


def file(text=None, name="Report.sso"):
    return str(write(name, invented()[1] if text is None else text))


def with_msy(factor):
    return re.sub(
        r"(?<=Catch_MSY )\S+", lambda found: f"{factor * float(found[0]):.6g}", invented()[1]
    )


@pytest.mark.parametrize("kind", KINDS)
def test_each_layout_gives_the_simulated_stock(kind, caplog):
    stock, text = invented(kind)
    row = one("stock", assessment=file(text), F=0.15)
    there, unfished = stock.equilibrium(0.15), stock.equilibrium(0)
    expected = {"yield": there["landed"], "biomass": there["biomass"], "spr": there["spr"]}
    expected |= {"unfished_eggs": unfished["eggs"], "unfished_biomass": unfished["biomass"]}
    expected |= {"msy": stock.best("landed")["landed"], "dead_msy": row["assessed_msy"]}
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=3e-5)
    assert row["msy"] < 0.999 * row["dead_msy"]
    assert not caplog.text


@pytest.mark.parametrize("name", ["run/Report.sso", "run/report.sso.gz", "windows.txt"])
def test_a_report_may_be_packed_or_in_a_folder(name):
    text = invented()[1].replace("\n", "\r\n").encode()
    write(name, gzip.compress(text) if name.endswith("gz") else text)
    given = Path(name).parts[0]
    assert one("stock", assessment=given) == one("stock", assessment=file())


def test_constant_recruits_are_a_steepness_of_one():
    stock = Assessed(steepness=1.0)
    text = report(stock, curve=4).replace("SR_BH_steep 1", "SR_null 0.5")
    assert one("stock", assessment=file(text))["msy"] == pytest.approx(
        stock.best("landed")["landed"], rel=3e-5
    )


def test_a_curve_tied_to_other_biology_has_another_steepness_under_the_benchmarks():
    stock, text = invented()
    eggs = 1.2 * stock.equilibrium(0)["eggs"] / stock.recruits_unfished
    threshold = (1 - 0.7) / (4 * 0.7) / 1.2
    text = text.replace("steep 0.7", f"steep {1 / (1 + 4 * threshold):.6g}")
    text = text.replace(
        "  SPR_MSY", f"SSB_for_SRR_bench {eggs * 99:.6g} 0\nR0_for_SRR_bench 99 0\nSPR_MSY"
    )
    row = one("stock", assessment=file(text))
    assert row["dead_msy"] == pytest.approx(row["assessed_msy"], rel=3e-5)


def test_every_run_checks_the_stored_msy(cli, refused, caplog):
    said = cli("sweep", config_file(**COAST, assessment=file())).stdout
    assert re.search(r"two sexes, 2 seasons and 2 fleets; .*its MSY of .* matched to within", said)
    assert not caplog.text
    one("coast", **COAST, assessment=file(with_msy(1.005)), steepness=0.5)
    assert "0.5% lower as read here" in caplog.text
    for model, others in ("stock", {}), ("coast", COAST | {"steepness": 0.5}):
        config = config_file(model, **others, assessment=file(with_msy(0.97)))
        assert re.search("3.1% higher.*trust_assessment", refused("sweep", config))
    caplog.clear()
    row = one("stock", assessment="Report.sso", trust_assessment=True)
    assert row["assessed_msy"] == pytest.approx(0.97 * row["dead_msy"], rel=1e-4)
    assert "3.1% higher" in caplog.text


def test_a_proxy_for_the_msy_is_no_misreading(caplog):
    stock, _ = invented()
    row = one("stock", assessment=file(report(stock, msy=stock.equilibrium(0.1))))
    assert row["dead_msy"] > 1.05 * row["assessed_msy"]
    assert "it may stand for a proxy" in caplog.text


def test_landings_that_differ_are_pointed_out(caplog):
    one("stock", assessment=file(re.sub(r"(?<=Ret_Catch_MSY )\S+", "100", invented()[1])))
    assert "is matched, but what it lands is" in caplog.text


@pytest.mark.parametrize("version", ["3.30.07", "3.30.25"])
def test_without_benchmarks_the_last_year_is_used_only_on_trust(version, refused, caplog):
    stock, _ = invented()
    path = file(report(stock, version, benchmarks=False))
    assert "cannot be checked, since it stores no MSY" in refused(
        "plan", config_file("stock", assessment=path)
    )
    row = one("stock", assessment=path, trust_assessment=True)
    assert row["msy"] == pytest.approx(stock.best("landed")["landed"], rel=3e-5)
    assert (row["status"], np.isnan(row["assessed_msy"])) == ("ok", True)
    assert "those of 2003" in caplog.text


def test_another_curve_needs_trust_and_a_steepness(refused):
    path, usual = file(invented()[1].replace("Function: 3", "Function: 2"), "ricker.sso"), file()
    for given in {}, {"steepness": 0.7}, {"trust_assessment": True}:
        assert "a Ricker curve" in refused("sweep", config_file("stock", assessment=path, **given))
    own = one("stock", assessment=path, steepness=0.7, trust_assessment=True)
    assert own == one("stock", assessment=usual)


def fault(name):
    return str(ROOT / "tests/inputs/faults/assessments" / f"{name}.sso")


def test_popes_approximation_is_exact_at_the_msy_and_named_where_that_is_not_enough(refused):
    given = {"assessment": fault("popes-approximation")}
    assert "Pope's approximation" in refused("sweep", config_file("stock", **given))
    given |= {"trust_assessment": True, "spr_target": 0.4946}
    there = one("stock", **given, F=one("stock", **given)["f_spr"])
    assert there["yield"] == pytest.approx(293.373, rel=1e-4)


def test_bycatch_at_a_fixed_f(caplog):
    row = one("stock", assessment=fault("bycatch-at-fixed-f"))
    expected = {"msy": 274.583, "dead_msy": 320.982, "msy_spr": 0.30982, "unfished_eggs": 5332.6}
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=1e-4)
    one("coast", **COAST, assessment=fault("bycatch-at-fixed-f"))
    assert "Prawn_bycatch has a fixed F. On a coast it rises" in caplog.text
    assert "proxy" not in caplog.text


@pytest.mark.parametrize(
    "listed",
    [
        "Fleet_type:  1 2\nFleet_name:  Lines Prawn_bycatch",
        "1 -1 1 1 0 1 0 # Fleet:_1_ Lines\n 2 -1 1 2 0 1 0 # Fleet:_2_ Prawn_bycatch",
    ],
)
def test_other_versions_list_a_bycatch_fleet_otherwise(listed):
    text = re.sub(
        "Fleet fleet_type.*\n.*\n.*", listed, Path(fault("bycatch-at-fixed-f")).read_text()
    )
    assert one("stock", assessment=file(text))["msy"] == pytest.approx(274.583, rel=1e-4)


def test_the_old_timing_within_a_season(caplog):
    row = one("stock", assessment=fault("spawning-inside-a-season"))
    assert (row["msy"], row["unfished_eggs"]) == pytest.approx((193.357, 678.196), rel=1e-5)
    assert "old timing" in caplog.text


def test_a_brief_report_is_told_how_to_get_a_full_one(refused):
    config = config_file("stock", assessment=fault("brief-report-advice"))
    assert "detailed output set to 1 in starter.ss" in refused("sweep", config)


def test_units_are_stated(cli):
    said = cli("plan", config_file("stock", assessment=file())).stdout
    assert re.match(r"MSY is [\d,.]+ t, ", said)
    assert "kg, recruits are thousands, and catch and biomass are tonnes" in said
    in_fish = cli("plan", "config.yaml", "--set", "unfished_recruits=2500000")
    assert "counts them in thousands" in in_fish.stderr
    assert " t, " not in in_fish.stdout
    assert "for its own parameters, not yours" in in_fish.stdout


def test_both_msys_have_the_same_limit_on_f():
    stock, _ = invented()
    row, limited = one("stock", assessment=file(), max_effort=0.05), stock.equilibrium(0.05)
    assert (row["msy"], row["dead_msy"]) == pytest.approx(
        (limited["landed"], limited["dead"].sum()), rel=3e-5
    )


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("1 2004 FORE", "2 2004 FORE", "2 areas"),
        ("Platoon\n1 1 1 1", "Platoon\n1 2 1 1", "2 growth patterns"),
        ("Platoon\n1 1 1 1", "Platoon\n1 1 1 3", "2 platoons"),
        ("2 FracFemale", "3 Herm_Infl_age 4 1\n2 FracFemale", "fish that change sex"),
        ("#V3.30.18", "#V3.23b", "only 3.24 and later"),
        ("#V3.30.18", "Norwegian cod", "From SAM, take recent means"),
        ("\nAGE_SELEX", "\nOTHER", "lacks the table AGE_SELEX"),
        ("\nsel*wt", "\nother", "brief report"),
        ("\ndead*wt 2 2004 2", "\nother 2 2004 2", "AGE_SELEX lacks some rows"),
        ("Fecund NA 1998 1 1 1 x 0", "Fecund NA 1998 1 1 1 x -nan(ind)", "no numbers"),
        ("Fecund NA 1998 1 1 1 x 0", "Fecund NA 1998 1 1 1 x", "one value for each"),
        ("1 2001 TIME", "1 x TIME", "do not fit together"),
        ("Recr_Virgin", "Other", "no unfished recruits"),
        ("\nDEFINITIONS", "\nOTHER", "is not the run's Report.sso"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(old, new, said, refused):
    text = invented()[1]
    assert old in text
    config = config_file("stock", assessment=file(text.replace(old, new)), trust_assessment=True)
    assert said in refused("sweep", config)


@pytest.mark.parametrize("share", [0.001, 0.3, 0.9, 0.999])
def test_a_file_that_is_cut_short_is_refused(share, refused):
    whole = invented()[1].encode()
    part = whole[: int(share * len(whole))]
    packed = gzip.compress(whole)
    for data in part, part[: part.rfind(b"\n") + 1], packed[: int(share * len(packed))]:
        config = config_file("stock", assessment=file(data), trust_assessment=True)
        assert "cut short" in refused("sweep", config)


def test_a_file_that_unpacks_to_too_much_is_refused(refused, monkeypatch):
    monkeypatch.setattr("msyrun.inputs.limits.ASSESSMENT_BYTES", 2_000_000)
    large = gzip.compress(bytes(2_000_001))
    for data in large, large + gzip.compress(b"so that the last size is small"):
        assert "over the limit of 2 MB" in refused(
            "sweep", config_file("stock", assessment=file(data))
        )


def test_a_file_in_the_wrong_place_is_told_where_to_go(refused):
    assert "Give it as assessment" in refused("sweep", config_file("stock", ages=file()))
    assert "assessment: Report.sso" in refused("plan", file())
    write("sw.dat", "Mean weight in the stock\n1 4\n2001 2002\n1 3\n1\n0.1 0.5 1.2\n0.1 0.6 1.1\n")
    for name in "ages", "assessment":
        assert "make a table with" in refused("sweep", config_file("stock", **{name: "sw.dat"}))
    Path("empty").mkdir()
    assert "has no Report.sso" in refused("sweep", config_file("stock", assessment="empty"))


@pytest.mark.parametrize(
    ("given", "changed"),
    [
        ({"steepness": 0.5}, {"steepness": 0.5}),
        ({"replacement_threshold": 0.25}, {"steepness": 0.5}),
        ({"unfished_recruits": 7}, {"recruits_unfished": 7}),
        ({"female_share": 0.8}, {"female": 0.8}),
        ({"spawning_time": 0.2}, {"spawning": (0, 0.2)}),
        ({"natural_mortality": 0.3}, {"mortality": np.full((2, 1, 7), 0.3)}),
    ],
)
def test_a_parameter_beside_it_wins(given, changed):
    stock = Assessed(len("annual"), **KINDS["annual"][0])
    vars(stock).update(changed)
    row = one("stock", assessment=file(invented("annual")[1]), F=0.1, **given)
    assert row["yield"] == pytest.approx(stock.equilibrium(0.1)["landed"], rel=3e-5)
    assert row["unfished_eggs"] == pytest.approx(stock.equilibrium(0)["eggs"], rel=3e-5)


def test_a_stocks_own_assessment_beats_what_it_inherits_but_not_what_is_set(cli, caplog):
    def catch(**parameters):
        return run("coast", output="stocks", **COAST, **parameters)["catch"][0]

    stocks = {"a": {"assessment": file()}, "b": {"species": "cabezon"}}
    usual, weak = (catch(stocks={"a": stocks["a"] | h}) for h in ({}, {"steepness": 0.4}))
    assert catch(stocks=stocks, steepness=0.4, capacity=5) == pytest.approx(usual)
    assert "in place of the capacity and steepness given for all stocks" in caplog.text
    cli("sweep", config_file(**COAST, stocks=stocks), "--set", "steepness=0.4", "--out", "out")
    assert numbers(read_rows("out/stocks.csv"), "catch")[0] == pytest.approx(weak)
    again = msyrun.run(json.loads(Path("out/run.json").read_text())["config"], table="stocks")
    assert again["catch"][0] == pytest.approx(weak)
    doubts = {"sweep": {"steepness": [0.4, 0.7]}}
    by_scenario = msyrun.run(
        config_file(uncertainty=doubts, **COAST, stocks=stocks), table="stocks"
    )
    assert by_scenario["catch"][::2] == pytest.approx([weak, usual])


def test_a_plan_writes_the_table_that_was_read(cli):
    said = cli("plan", config_file("stock", assessment=file(invented("annual")[1])), "--out", "out")
    assert re.search("That MSY is of landings.*against the assessment's", said.stdout)
    own = {"steepness": 0.7, "unfished_recruits": 2500, "spawning_time": 0.5, "female_share": 0.4}
    [row] = read_rows("out/results.csv")
    assert one("stock", ages="out/ages.csv", **own)["msy"] == pytest.approx(float(row["msy"]))
    cli("plan", config_file("stock", assessment=file()), "--out", "out")
    rows = read_rows("out/ages.csv")
    assert len(rows) == 2 * 2 * 7 * 2
    assert list(rows[0])[:5] == ["sex", "settlement", "recruit_share", "age", "season"]


SEXES = "sex,age,M,wt,sel,mat\nF,1,0.3,1,0.2,0\nF,2,0.2,3,1,1\nM,2,0.4,2,0.8,NA\nM,1,0.5,1,0.1,\n"
RECRUITS = {"steepness": 1, "unfished_recruits": 100, "F": 0.3}


def test_a_table_of_two_sexes_is_the_sum_of_its_parts(caplog):
    write("ages.csv", SEXES)
    write("whole.csv", SEXES.replace("NA", "0").replace("0.1,\n", "0.1,1\n"))
    female, male = (
        one("stock", ages={"file": "whole.csv", "where": {"sex": sex}}, **RECRUITS) for sex in "FM"
    )
    for share, given in (0.5, {}), (0.7, {"female_share": 0.7}):
        both = one("stock", ages="ages.csv", **RECRUITS, **given)
        assert both["yield"] == pytest.approx(share * female["yield"] + (1 - share) * male["yield"])
        assert both["unfished_eggs"] == pytest.approx(share * female["unfished_eggs"])
    assert one("stock", ages="whole.csv", **RECRUITS, **given) == pytest.approx(both, nan_ok=True)
    assert not caplog.text


def test_a_sex_that_changes_with_age_is_still_one_table():
    write("ages.csv", "sex,age,M,wt,sel,mat\nF,1,0.3,1,0.2,1\nM,2,0.2,3,1,1\n")
    plain = {"age": [1, 2], "M": [0.3, 0.2], "wt": [1, 3], "sel": [0.2, 1], "mat": [1, 1]}
    assert (
        one("stock", ages="ages.csv", **RECRUITS)["yield"]
        == one("stock", ages=plain, **RECRUITS)["yield"]
    )


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (SEXES.replace("\nF", "\n1").replace("\nM", "\n2"), "number the sexes in different ways"),
        (SEXES + "M,3,0.4,2,1,\n", "the females have the ages 1 to 2, but the males 1 to 3"),
        (SEXES + "F,2,0.4,2,1,1\n", "which is repeated"),
        (SEXES.replace("M,2,0.4", "M,2,0"), "(cell C4): natural_mortality is 0 in the plus group"),
    ],
)
def test_faults_in_a_table_of_two_sexes(text, said, refused):
    assert said in refused(
        "sweep", config_file("stock", ages=str(write("a.csv", text)), **RECRUITS)
    )


# The figures that each file stores: the dead MSY and the unfished spawning output.
REAL = {
    "simple_small": (4962.01, 54773.8, 2e-5),
    "simple_324": (3255.51, 49926.1, 2e-5),
    "lingcod_north": (3408.94, 37974.0, 2e-5),
    "petrale_1sex": (2135.77, 66.6606, 2e-5),
    "opakapaka": (246.99, 3269.98, 2e-5),
    "herring": (134161, 1341890, 2e-5),
    "adriatic_hake": (14314.0, 244759, 2e-5),
    "southern_hake": (16819.1, 244302, 2e-5),
    "vendace": (3617.2, 29410.9, 5e-4),
    "widow": (9464.04, 80707.7, 1e-3),
}


@pytest.mark.parametrize("name", REAL)
def test_a_real_assessment_gives_its_own_figures(name, caplog):
    msy, eggs, tolerance = REAL[name]
    row = one("stock", assessment=real_data(f"synthesis/{name}.sso.gz"))
    assert row["assessed_msy"] == msy
    assert (row["dead_msy"], row["unfished_eggs"]) == pytest.approx((msy, eggs), rel=tolerance)
    assert not caplog.text


@pytest.mark.parametrize(("name", "said"), [("baltic_cod", "2 areas"), ("mako", "survivorship")])
def test_a_real_assessment_of_another_kind_is_refused(name, said, refused):
    assert said in refused(
        "plan", config_file("stock", assessment=real_data(f"synthesis/{name}.sso.gz"))
    )


@pytest.mark.parametrize("name", ["simple_324", "vendace", "simple_small"])
def test_a_real_assessment_cut_at_the_end_of_a_line_is_refused(name, refused):
    lines = gzip.decompress(Path(real_data(f"synthesis/{name}.sso.gz")).read_bytes()).splitlines(
        True
    )
    for share in 0.5, 0.9, 0.995:
        path = file(b"".join(lines[: int(share * len(lines))]))
        assert "cut short" in refused("sweep", config_file("stock", assessment=path))
