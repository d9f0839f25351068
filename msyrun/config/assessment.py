"""A stock's `assessment`, checked, as the settings that it supplies."""

import math
from collections.abc import Collection
from dataclasses import replace

from msyrun.config.loading import Config
from msyrun.config.patch_inputs import Member
from msyrun.config.settings import Setting, Settings
from msyrun.errors import first_few, notice, shorten
from msyrun.experiments.assessed import ACCEPTABLE, agreement, has_fixed_bycatch
from msyrun.experiments.life import ASSESSED
from msyrun.inputs.assessments.state import State
from msyrun.inputs.assessments.synthesis import Assessment
from msyrun.inputs.tables.age_columns import AgeColumns
from msyrun.inputs.tables.age_tables import PARAMETER_OF

MOST_TIMES_ITS_RECRUITS, SAME_EGGS = 30, 0.01
ASSESSABLE = "depletion", "recruitment_sigma"
OF_RECRUITMENT = "steepness", "unfished_recruits"
OF_THE_AGES = "ages", "spawning_time", "plus_group", "female_share", *PARAMETER_OF.values()


def supplied_names(config: Config) -> set[str]:
    """The parameters that say what an assessment would."""
    return {*OF_THE_AGES, *(other for n in OF_RECRUITMENT for other in config.with_alternatives(n))}


def with_assessment(config: Config, member: Member, settings: Settings) -> Settings:
    """A parameter wins if it stands beside the assessment, varies, or was set from outside."""
    wanted = {n: settings[n] for n in ASSESSABLE if n in settings and settings[n].value == ASSESSED}
    if not (named := settings.get("assessment")):
        for name, each in wanted.items():
            raise each.entry.error(
                f"{name}: assessed needs an assessment. Give one, or the {name} as a number."
            )
        return settings
    assessment = config.store.assessment(named.value)
    if "assessment" in member.own:
        inherited = supplied_names(config) & settings.keys() - member.own.keys() - member.chosen
        config.store.once(_point_out, assessment, sorted(inherited - {"plus_group"}))
        settings = {name: each for name, each in settings.items() if name not in inherited}
    supplied: dict[str, object] = {"assessment": assessment}
    for name in OF_RECRUITMENT:
        if not settings.keys() & (config.with_alternatives(name) | config.with_fits(name)):
            supplied[name] = getattr(assessment, name)
    ages = assessment.ages
    if assessment.bycatch and config.store.once(has_fixed_bycatch, assessment):
        ages = assessment.bycatch.ages
    _check(config, named, assessment, ages, settings, needs_its_curve="steepness" in supplied)
    if ages is not assessment.ages:
        is_kept = config.model == "stock"
        config.store.once(_point_out_bycatch, assessment, is_kept)
        ages = ages if is_kept else assessment.ages
    if given := settings.get("unfished_recruits"):
        config.store.once(_point_out_recruits, assessment, given.value)
    if "ages" not in settings:
        supplied["ages"] = _ages(assessment, ages, settings)
        supplied |= (
            {} if "spawning_time" in settings else {"spawning_time": assessment.spawning_time}
        )
    if "depletion" in wanted:
        supplied |= _start(config, assessment, settings, supplied.get("ages"))
    if "recruitment_sigma" in wanted:
        if not assessment.sigma >= 0:
            raise wanted["recruitment_sigma"].entry.error(f"{assessment} has no sigmaR. Type it.")
        supplied["recruitment_sigma"] = assessment.sigma
    return settings | {name: Setting(named.entry, value) for name, value in supplied.items()}


def _point_out(assessment: Assessment, inherited: Collection[str]) -> None:
    if inherited:
        notice(
            f"{assessment} is used in place of the {' and '.join(inherited)} given for all stocks. "
            "To overrule it, write the value beside that assessment."
        )


def _point_out_bycatch(assessment: Assessment, is_kept: bool) -> None:
    assert assessment.bycatch
    names = first_few(assessment.bycatch.names)
    on_a_coast = (
        "On a coast it rises and falls with the effort instead, so a smaller fleet seems to gain "
        "more than it would."
    )
    notice(
        f"{assessment}: the bycatch of {names} has a fixed F. "
        + ("F is that of the other fleets alone." if is_kept else on_a_coast)
    )


def _point_out_recruits(assessment: Assessment, given: float) -> None:
    if (times := given / assessment.unfished_recruits) > MOST_TIMES_ITS_RECRUITS:
        notice(
            f"unfished_recruits is {times:,.0f} times that of {assessment}, which counts them in "
            "thousands. If yours are single fish, divide by 1,000, or the catch will be in kg."
        )


def _check(
    config: Config,
    named: Setting,
    assessment: Assessment,
    ages: AgeColumns,
    settings: Settings,
    needs_its_curve: bool,
) -> None:
    is_trusted = "trust_assessment" in settings and settings["trust_assessment"].value
    if assessment.other_curve and (needs_its_curve or not is_trusted):
        raise named.entry.error(
            f"{assessment} has {assessment.other_curve}, but msyrun needs Beverton–Holt or "
            "constant recruitment. To use the rest of it, add trust_assessment: true and a "
            "steepness of your own."
        )
    found = config.store.once(agreement, assessment, ages)
    if found.difference > ACCEPTABLE and not is_trusted:
        raise named.entry.error(
            f"{assessment}: {found.said}. So its results may be wrong. To use it all the same, add "
            "trust_assessment: true, and compare the results with its own."
        )
    if (said := f"{assessment.understood}; {found.said}.") not in config.store.understood:
        config.store.say(said)
        for text in *assessment.notices, *[found.said] * (not found.is_close):
            notice(f"{assessment}: {text}.")


def _ages(assessment: Assessment, ages: AgeColumns, settings: Settings) -> AgeColumns:
    if "maturity_age" in settings:
        raise settings["maturity_age"].entry.error(
            f"maturity_age cannot be used, since {shorten(assessment, 80)} gives only the eggs, "
            "with maturity included. Remove it, or give a table of ages."
        )
    values = {n: v for n, v in ages.values.items() if PARAMETER_OF.get(n) not in settings}
    stretch = 1.0 if "spawning_time" in settings else ages.spawning_stretch
    return replace(ages, values=values, spawning_stretch=stretch)


def _start(
    config: Config, assessment: Assessment, settings: Settings, ages: object
) -> dict[str, object]:
    """Its numbers at age and its landings. Typed landings say what part of it lives here."""
    state, reported, entry = (
        assessment.state,
        assessment.recent_landings,
        settings["depletion"].entry,
    )
    otherwise = "Or give depletion as a number."
    if isinstance(state, str):
        raise entry.error(f"{state} {otherwise}")
    if not isinstance(ages, AgeColumns):
        raise entry.error(
            f"depletion: assessed takes the assessment's ages. Remove ages. {otherwise}"
        )
    if not reported > 0:
        raise entry.error(f"{assessment} has no landings in its last three years. {otherwise}")
    landings = settings["landings"].value if "landings" in settings else reported
    is_sized = settings.keys() & {"unfished_recruits", "capacity"}
    part = 1 if is_sized else landings / reported
    config.store.once(_point_out_start, assessment, part)
    config.store.say(
        f"{assessment}: year 1 is {assessment.last_year + 1}, from its numbers at age."
    )
    ages = replace(ages, values=ages.values | {"numbers": part * state.numbers})
    sized = {} if is_sized else {"unfished_recruits": part * assessment.unfished_recruits}
    return {"ages": ages, "landings": landings, **sized}


def _point_out_start(assessment: Assessment, part: float) -> None:
    state, year = assessment.state, assessment.last_year + 1
    if not math.isclose(part, 1, rel_tol=1e-6):
        notice(
            f"{assessment}: its stock is scaled by {part:.3g}, the landings given over the "
            f"{assessment.recent_landings:,.6g} t of its last three years, as the part that lives "
            "here. For the whole stock, leave out landings."
        )
    assert isinstance(state, State)
    if state.stated_eggs and abs(excess := state.eggs / state.stated_eggs - 1) > SAME_EGGS:
        notice(
            f"{assessment}: its eggs in {year} are {abs(excess):.1%} "
            f"{'more' if excess > 0 else 'fewer'} here than in the report, since every year has "
            "the weights, maturity and fleets of its benchmarks."
        )


def with_numbers(settings: Settings) -> Settings:
    """A table of ages with a column of numbers starts a stock as an assessment does."""
    ages, depletion = settings["ages"], settings.get("depletion")
    if "numbers" not in ages.value.values:
        return settings
    if depletion:
        raise depletion.entry.error("the numbers at age say the depletion. Remove it, or them.")
    if missing := [name for name in ("unfished_recruits", "landings") if name not in settings]:
        raise ages.entry.error(
            f"a stock that starts from its numbers at age needs {' and '.join(missing)} too. The "
            "recruits are in the unit of the numbers, and the landings in that times the weights'."
        )
    return settings | {"depletion": Setting(ages.entry, ASSESSED)}
