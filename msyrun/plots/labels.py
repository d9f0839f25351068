"""Labels made from users' text and from the parameters that vary."""

from collections.abc import Sequence
from typing import Any

from msyrun.errors import shorten
from msyrun.table import Table, group_by

SYMBOLS = {
    "m": "$m$",
    "K": "$K$",
    "r": "$r$",
    "K_ratio": "$K_2/K_1$",
    "n_patches": "$n$",
    "rho_K": r"$\rho_K$",
    "rho_r": r"$\rho_r$",
    "phi1": r"$\phi_1$",
    "settler_survival": r"$\alpha$",
    "natural_mortality": "$M$",
    "subdivision_cost": r"$\alpha_1$",
    "subdivision_exponent": r"$\alpha_2$",
}


def plain(text: object, width: int = 40) -> str:
    """A user's text, which Matplotlib must neither read as mathematics nor hide from a legend."""
    escaped = shorten(text, width).replace("$", r"\$")
    return " " + escaped if escaped.startswith("_") else escaped


def caption(values: dict[str, Any], symbols: bool = True) -> str:
    """As in "m = 10, K_ratio = 2"."""
    return ", ".join(
        f"{SYMBOLS.get(name, name) if symbols else name} = "
        + (f"{value:g}" if isinstance(value, float) else plain(value, 28))
        for name, value in values.items()
        if value not in (None, "")
    )


def series(table: Table, varying: Sequence[str], *on_axes: str) -> list[tuple[str, Table]]:
    """One labelled table for each combination of what varies, apart from `on_axes`."""
    names = [name for name in varying if name not in on_axes]
    return [(caption(values), rows) for values, rows in group_by(table, names)]
