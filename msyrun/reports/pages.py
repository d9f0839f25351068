"""Self-contained HTML pages. Templates escape every value."""

import base64
import math
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

import msyrun
from msyrun.plots.style import lay_out, render

PAGE_DPI, SHOWN_DPI = 150, 112


def page(template: str, **values: Any) -> bytes:
    environment = Environment(
        loader=PackageLoader("msyrun.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"readable": readable, "shown_width": _shown_width}
    text = environment.get_template(template).render(version=msyrun.__version__, **values)
    return text.encode(errors="replace")


def embedded(figure: Figure) -> str:
    figure.set_dpi(PAGE_DPI)
    lay_out(figure)
    return as_source(render(figure, "png", PAGE_DPI))


def as_source(png: bytes) -> str:
    """The image as the `src` of an <img>."""
    return "data:image/png;base64," + base64.b64encode(png).decode()


def _shown_width(source: str) -> int:
    """In CSS pixels, at which the text of every figure has one size."""
    header = base64.b64decode(source.partition(",")[2][:32])
    return int.from_bytes(header[16:20]) * SHOWN_DPI // PAGE_DPI


def readable(value: Any) -> str:
    """A number with about four digits, for people. Text stays as it is."""
    if not isinstance(value, float):
        return str(value)
    if math.isnan(value):
        return "–"
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value + 0:.4g}"


def rounded(value: Any) -> str:
    """The same with three digits, for advice."""
    return readable(float(f"{value:.3g}") if isinstance(value, float) else value)


def rounded_up(bound: float) -> float:
    """So that it is still a bound with the digits that are printed."""
    unit = min(1.0, 10.0 ** (math.floor(math.log10(bound)) - 3))
    return math.ceil(bound / unit) * unit


def percent(share: float) -> str:
    """Enough digits to tell a small share from none."""
    if math.isnan(share):
        return "–"
    if -1e-9 < share < 0:
        return "0%"
    if 0 < abs(share) < 1e-5:
        return "<0.001%"
    return f"{100 * share + 0:.2g}%" if abs(share) < 0.1 else f"{rounded(100 * share)}%"
