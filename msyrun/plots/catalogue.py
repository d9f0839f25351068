"""Every figure: its config is configs/NAME.yaml. Listing them must not load Matplotlib."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from msyrun.errors import InputError, shorten, suggestion

if TYPE_CHECKING:
    from msyrun.plots.style import Drawing
    from msyrun.table import StudyTables


MOUGI, BASKETT = "Takashina & Mougi (2015)", "Takashina & Baskett (2016)"
BRAVO = "Bravo de la Parra, Poggiale & Auger (2023)"
# Captions explain the symbols and state no results, which --set could make untrue.
YIELDS = (
    "MSY is the textbook maximum sustainable yield, which treats each patch as if no fish moved. "
    "uMSY is the largest catch with one uniform harvest rate, and gMSY that with a rate for each "
    "patch."
)
TWO_PATCHES = (
    r"$\alpha$ is patch 1's share of the area, $K$ a patch's habitat quality, and $m$ the rate at "
    "which fish are exchanged."
)
GAINS = (
    r"The gain $\rho_Y$ is the largest yield of two connected sites over that of the same sites in "
    r"isolation; above the grey line, connecting pays. $\rho_K$ and $\rho_r$ are site 1's capacity "
    "and growth rate, over site 2's."
)
UNITS = "The coast is cut into $N$ equal units, and each plan is the most profitable for its units."
MEANS = r"Curves are means over random landscapes, whose habitat has the autocorrelation $\phi_1$."
OUTCOMES = (
    f"{UNITS} The reserve fraction is the share of the patches with habitat that are unfished, "
    f"and $F$ is the yearly fishing mortality. {MEANS}"
)
FOUR = "Profit, biomass, reserves and effort"


class FigureSpec(NamedTuple):
    """`function` is in msyrun.plots, as "module.name". It `needs` these columns of numbers.

    `case` tells apart those with one title, as configured. A figure names its own from its data.
    """

    function: str
    title: str
    source: str
    caption: str
    needs: tuple[str, ...] = ()
    by_patch: bool = False
    case: str = ""

    @property
    def shows(self) -> str:
        return f"{self.title}: {self.case}" if self.case else self.title


def _scale(function: str, title: str, number: str, caption: str, **more: Any) -> FigureSpec:
    source = f"After {BASKETT}, Fig. {number}"
    return FigureSpec(f"scale_paper.{function}", title, source, caption, ("units",), **more)


FIGURES = {
    "schaefer": FigureSpec(
        "schaefer.curves",
        "The textbook: one well-mixed stock",
        "After Mace (2021)",
        "A stock with growth rate $r$ and capacity $K$ is fished at a steady rate. Its yield peaks "
        "at the maximum sustainable yield (MSY).",
        ("F",),
    ),
    "fig1": FigureSpec(
        "patches_paper.schematic",
        "Two patches that exchange fish",
        f"After {MOUGI}, Fig. 1",
        f"Each stock $x$ grows logistically, and is harvested at the rate $e$. {TWO_PATCHES}",
        by_patch=True,
    ),
    "fig2": FigureSpec(
        "patches_paper.ratios",
        "What two patches can yield, as a share of the textbook MSY",
        f"After {MOUGI}, Fig. 2",
        f"{YIELDS} {TWO_PATCHES}",
        by_patch=True,
    ),
    "fig3": FigureSpec(
        "patches_paper.rates",
        "The harvest rates that give the largest catch from two patches",
        f"After {MOUGI}, Fig. 3",
        "gMSY is the largest sustainable catch with a rate for each patch. A rate of 0 makes the "
        f"patch a reserve. {TWO_PATCHES}",
        by_patch=True,
    ),
    "figA1": FigureSpec(
        "patches_paper.mixing",
        "The best catch at one rate, against its well-mixed limit",
        f"After {MOUGI}, Fig. A1",
        "uMSY is the largest catch with one uniform harvest rate, and MSY the textbook value, as "
        f"if no fish moved. The dashed line is the paper's limit of fast exchange. {TWO_PATCHES}",
        by_patch=True,
    ),
    "npatch": FigureSpec(
        "patches_paper.many_patches",
        "Many patches as they mix",
        f"Ours, from the model of {MOUGI}",
        "The habitat quality of $n$ equal patches rises geometrically from $K_1$ to $K_n$. "
        f"{YIELDS} Dashed lines are the paper's formula for fast exchange.",
        ("m",),
    ),
    "fleet-fig1": FigureSpec(
        "fleet_paper.over_time",
        "A fleet that enters and leaves freely, on two connected sites",
        f"After {BRAVO}, Fig. 1",
        r"In the full model, fish and boats move $1/\varepsilon$ times faster than their numbers "
        "change. The aggregated model treats the sites as one. The manager sets only $c$, the cost "
        "of a unit of effort.",
        ("time",),
    ),
    "fleet-fig2": FigureSpec(
        "fleet_paper.published",
        "The published gain from connecting two sites",
        f"After {BRAVO}, Fig. 2",
        f"{GAINS} The figure fleet-corrected mends an error in this formula.",
        ("u1",),
    ),
    "fleet-corrected": FigureSpec(
        "fleet_paper.corrected",
        "The true gain from connecting two sites, beside the published one",
        f"Ours, correcting Fig. 2 of {BRAVO}",
        f"{GAINS} The paper counts an isolated site that is too poor to fish as a negative catch. "
        "The true gain counts it as none.",
        ("u1",),
    ),
    "scale-fig1": _scale(
        "schematic",
        "Habitat, larvae and effort on one coast",
        "1",
        f"Adults stay in their patch, and larvae disperse. {UNITS} Dotted lines divide the units, "
        "and $F$ is the yearly fishing mortality.",
        by_patch=True,
    ),
    "scale-fig2": _scale(
        "profit_and_plans",
        "What finer management earns",
        "2",
        f"{UNITS} {MEANS} The lower panels show the plans for the first landscape, with its "
        "habitat in green. $F$ is the yearly fishing mortality.",
        by_patch=True,
    ),
    "scale-fig3": _scale("stock_and_effort", "Biomass, reserves and effort", "3", OUTCOMES),
    "scale-fig4": _scale("four_outcomes", FOUR, "4", OUTCOMES, case="cabezon, scattered habitat"),
    "scale-fig5": _scale(
        "unprofitable",
        "Patches fished at a loss",
        "5",
        f"{UNITS} A coarse unit makes its poor patches share the effort of its rich ones. {MEANS}",
    ),
    "scale-figS1": _scale(
        "sensitivity",
        "Profit under other assumptions",
        "S1",
        rf"{UNITS} Each panel varies one value: $\alpha$, the recruits for each settler at low "
        "density; the cost of effort; or $M$, the yearly natural mortality. The default is in red, "
        f"with its 95% confidence band. {MEANS}",
    ),
    "scale-figS2": _scale("four_outcomes", FOUR, "S2", OUTCOMES, case="abalone, clumped habitat"),
    "scale-figS3": _scale("four_outcomes", FOUR, "S3", OUTCOMES, case="abalone, scattered habitat"),
    "scale-figS4": _scale(
        "net_benefit",
        "Profit less the cost of subdividing",
        "S4",
        rf"{UNITS} Managing them costs $\alpha_1N^{{\alpha_2}}$ a year, and net benefit is profit "
        f"less that. Every value is a change from the coarsest management. {MEANS}",
    ),
    "scale-figS5": _scale(
        "sampling",
        "How much the sample of landscapes matters",
        "S5",
        f"{UNITS} The reserve fraction is the share of the patches with habitat that are unfished. "
        f"{MEANS} The sample used in the other figures is in red, with its 95% confidence band.",
    ),
    "scale-adults": FigureSpec(
        "scale_paper.roaming_adults",
        "What finer management earns if adults roam",
        f"Ours, extending Fig. 2 of {BASKETT}",
        f"An adult spends 95% of its time within its range. {UNITS} {MEANS} The band is for the "
        "first curve. The lower panels show the plans for the first landscape, with its habitat "
        "in green. Some plans for wide ranges meet the limit of F = 3 in places.",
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
    from msyrun.plots.style import add_caption

    spec = FIGURES[name]
    for column in spec.needs:
        if column not in tables.results or tables.results[column].dtype == object:
            raise InputError(f"{name} plots against {column}, so give that as numbers.")
    module, function = spec.function.split(".")
    drawing: Drawing = getattr(import_module(f"msyrun.plots.{module}"), function)(tables)
    title = f"{spec.title}: {drawing.subject}" if drawing.subject else spec.title
    add_caption(drawing.figure, title, f"{spec.caption} {spec.source}.")
    return drawing
