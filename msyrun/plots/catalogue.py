"""Every figure: its config is configs/NAME.yaml. Listing them must not load Matplotlib."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from msyrun.errors import InputError, shorten, suggestion

if TYPE_CHECKING:
    from msyrun.plots.style import Drawing
    from msyrun.table import StudyTables


class FigureSpec(NamedTuple):
    """`function` is in msyrun.plots, as "module.name". It `needs` these columns of numbers."""

    function: str
    shows: str
    needs: tuple[str, ...] = ()
    by_patch: bool = False


def _scale(function: str, shows: str, by_patch: bool = False) -> FigureSpec:
    return FigureSpec(f"scale_paper.{function}", shows, ("units",), by_patch)


FIGURES = {
    "schaefer": FigureSpec("schaefer.curves", "Stock and yield against the fishing rate", ("F",)),
    "fig1": FigureSpec("patches_paper.schematic", "The two patches", by_patch=True),
    "fig2": FigureSpec("patches_paper.ratios", "uMSY and gMSY as shares of the MSY", by_patch=True),
    "fig3": FigureSpec("patches_paper.rates", "The harvest rates that give gMSY", by_patch=True),
    "figA1": FigureSpec("patches_paper.mixing", "uMSY against its well-mixed limit", by_patch=True),
    "npatch": FigureSpec("patches_paper.many_patches", "Many patches as they mix", ("m",)),
    "fleet-fig1": FigureSpec(
        "fleet_paper.over_time", "Stock, effort and yield over time", ("time",)
    ),
    "fleet-fig2": FigureSpec(
        "fleet_paper.published", "The published gain from connecting sites", ("u1",)
    ),
    "fleet-corrected": FigureSpec(
        "fleet_paper.corrected", "The true gain beside the published one", ("u1",)
    ),
    "scale-fig1": _scale("schematic", "Habitat, dispersal, units and effort on one coast", True),
    "scale-fig2": _scale("profit_and_plans", "Profit by number of units, and four plans", True),
    "scale-fig3": _scale("stock_and_effort", "Biomass, reserves and effort, in clumped habitat"),
    "scale-fig4": _scale(
        "four_outcomes", "Profit, biomass, reserves and effort, in scattered habitat"
    ),
    "scale-fig5": _scale("unprofitable", "Patches that are fished at a loss"),
    "scale-figS1": _scale("sensitivity", "Profit across settler survival, cost and mortality"),
    "scale-figS2": _scale("four_outcomes", "Red abalone in clumped habitat"),
    "scale-figS3": _scale("four_outcomes", "Red abalone in scattered habitat"),
    "scale-figS4": _scale("net_benefit", "Profit less the cost of subdividing"),
    "scale-figS5": _scale("sampling", "How the means depend on the landscapes drawn"),
    "scale-adults": FigureSpec(
        "scale_paper.roaming_adults",
        "Not in the paper: profit by number of units, when adults roam",
        ("units", "home_range"),
        by_patch=True,
    ),
}
ALIASES = {"figS1": "figA1"}


def figure_name(written: str) -> str:
    known = {name: name for name in FIGURES} | ALIASES
    for name, meaning in known.items():
        if name.casefold() == written.casefold():
            return meaning
    raise InputError(f"there is no figure {shorten(written)}. {suggestion(written, known)}")


def config_folder() -> Path:
    """A wheel holds the configs inside the package; a checkout has them beside it."""
    package = Path(__file__).parent.parent
    return package / "configs" if (package / "configs").is_dir() else package.parent / "configs"


def config_path(name: str) -> Path:
    return config_folder() / f"{name}.yaml"


def draw(name: str, tables: "StudyTables") -> "Drawing":
    """Call this inside `house_style`."""
    spec = FIGURES[name]
    for column in spec.needs:
        if column not in tables.results or tables.results[column].dtype == object:
            raise InputError(f"{name} plots against {column}, so give that as numbers.")
    module, function = spec.function.split(".")
    drawing: Drawing = getattr(import_module(f"msyrun.plots.{module}"), function)(tables)
    return drawing
