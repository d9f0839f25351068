"""Spatial harvest models. `run` takes a config; docs/python.md lists the functions on arrays."""

from typing import TYPE_CHECKING, Any

from msyrun.errors import InputError

if TYPE_CHECKING:
    from msyrun.experiments.api import run

__version__ = "0.1.0"
__all__ = ["InputError", "__version__", "run"]


def __getattr__(name: str) -> Any:
    # Importing this lazily keeps NumPy out of `msyrun --help`.
    if name == "run":
        from msyrun.experiments.api import run

        return run
    raise AttributeError(f"module 'msyrun' has no attribute {name!r}")
