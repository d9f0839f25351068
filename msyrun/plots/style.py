"""The one look of all figures, and saving them so that a rerun gives the same bytes."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.figure import Figure

from msyrun.errors import notice
from msyrun.plots.colours import INK

CAPTION_LETTERS_PER_INCH = 18
# Fonts of Windows, macOS and Linux for the letters that Matplotlib's own font lacks.
OTHER_SCRIPTS = (
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI", "Leelawadee UI"),
    *("Arial Unicode MS", "Noto Sans CJK JP"),
)

SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.7,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 7),
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "pdf.fonttype": 42,
    "svg.hashsalt": "msyrun",
}
METADATA: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
}


@contextmanager
def house_style() -> Iterator[None]:
    """Draw and save inside this. It ignores the user's matplotlibrc."""
    with mpl.rc_context(), warnings.catch_warnings(record=True) as raised:
        mpl.rcdefaults()
        mpl.rcParams.update(SETTINGS)
        installed = set(font_manager.fontManager.get_font_names())
        mpl.rcParams["font.family"] = ["sans-serif", *(f for f in OTHER_SCRIPTS if f in installed)]
        warnings.simplefilter("always", UserWarning)
        yield
    texts = [str(warning.message) for warning in raised]
    if any("missing from" in text and "Glyph" in text for text in texts):
        notice(
            "No installed font has the script of some labels, so the figures show boxes for those "
            "letters. The tables have them right."
        )
    for text, warning in zip(texts, raised, strict=True):
        if not re.search("Glyph|does not support|constrained_layout not applied", text):
            warnings.warn(warning.message, stacklevel=3)


def lay_out(figure: Figure) -> None:
    """Once and for all. Left to itself, saving draws the whole figure once more for that."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)


def add_caption(figure: Figure, title: str, text: str) -> None:
    """Above and below the figure, which keeps its layout. `render` makes room for them."""
    width, height = figure.get_size_inches()
    left = 0.04 / width
    figure.text(left, 1 + 0.08 / height, title, weight="bold", va="bottom")
    lay_out(figure)
    for legend in figure.legends:  # Or it would follow the edge of the saved image.
        legend.set_bbox_to_anchor((0, 0, 1, 1), figure.transFigure)
    lines = [""]
    for word in text.split():
        if _letters(lines[-1] + word) > CAPTION_LETTERS_PER_INCH * width:
            lines.append("")
        lines[-1] += f"{word} "
    figure.text(left, -0.04 / height, "\n".join(lines), size=7.5, va="top", color=INK)


def _letters(text: str) -> int:
    """About so many show, once mathematics is set."""
    return len(re.sub(r"[$_{}]", "", re.sub(r"\\[a-z]+", "x", text)))


def render(figure: Figure, file_format: str, dpi: int = 200) -> bytes:
    buffer = io.BytesIO()
    has_caption = any(text.get_position()[1] < 0 for text in figure.texts)
    room: dict[str, Any] = {"bbox_inches": "tight", "pad_inches": 0.06} if has_caption else {}
    figure.savefig(buffer, format=file_format, dpi=dpi, metadata=METADATA[file_format], **room)
    figure.set_layout_engine("none")  # The next format keeps this layout.
    return buffer.getvalue()
