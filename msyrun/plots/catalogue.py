"""The figures, as figures.yaml lists them. Listing them must not load Matplotlib."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import yaml

from msyrun.errors import InputError, shorten, suggestion

if TYPE_CHECKING:
    from msyrun.plots.axes import Drawing
    from msyrun.table import StudyTables


class FigureSpec(NamedTuple):
    """`function` is in msyrun.plots, as "module.name". It `needs` these columns of numbers.

    `case` tells apart those with one title, as configured. A figure names its own from its data.
    """

    function: str
    title: str
    source: str
    caption: str
    needs: Sequence[str] = ()
    by_patch: bool = False
    case: str = ""

    @property
    def shows(self) -> str:
        return f"{self.title}: {self.case}" if self.case else self.title


def _listed() -> dict[str, FigureSpec]:
    text = Path(__file__).with_name("figures.yaml").read_bytes()
    listed = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    return {n: FigureSpec(**s | {"caption": " ".join(s["caption"])}) for n, s in listed.items()}


FIGURES = _listed()


def figure_name(written: str) -> str:
    for name in FIGURES:
        if name.casefold() == written.casefold():
            return name
    raise InputError(f"there is no figure {shorten(written)}. {suggestion(written, FIGURES)}")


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
