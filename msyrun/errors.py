"""Errors and notices for users, and the wording they share."""

import difflib
import errno
import logging
from collections.abc import Iterable, Sequence
from typing import NamedTuple

LOG = logging.getLogger("msyrun")
notice = LOG.warning
OUT_OF_RANGE = "a result is too large or too small to compute; use other units"


class Note(NamedTuple):
    """A condition that a result comes with.

    Attributes:
        text: As a table's column `message` has it.
        plain: The same for a reader who knows no parameter, if that differs.
        is_on_the_search: Whether it is about how the search went, and not about the fishery.
    """

    text: str
    plain: str = ""
    is_on_the_search: bool = False


class InputError(ValueError):
    """A config, table or option is wrong. The message says where, and how to mend it."""


class OptionError(InputError):
    """The fault lies in how a file was named, not in the file. The config must add the place."""


class ModelError(ValueError):
    """A class that extends a model contradicts itself, so its numbers would be wrong."""


class RunError(RuntimeError):
    """The input was fine, but the run could not finish."""


def shortage(error: BaseException | None) -> str | None:
    """What the machine ran out of, and what to do, if that caused this error."""
    while error:
        number = getattr(error, "errno", None)
        if isinstance(error, MemoryError) or number == errno.ENOMEM:
            return "ran out of memory. Close other programs, or use fewer --jobs or smaller inputs."
        if number in (errno.EMFILE, errno.ENFILE) or "Too many open files" in str(error):
            return "too many files are open. Use fewer --jobs, or raise the limit with ulimit -n."
        error = error.__cause__ or error.__context__
    return None


def near_name(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_folded = {option.casefold(): option for option in known}
    matches = difflib.get_close_matches(name.casefold()[:100], by_folded, 1, cutoff)
    return by_folded[matches[0]] if matches else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest name, or else all of them."""
    known = list(known)
    near = near_name(name, known)
    return f"Did you mean {near}?" if near else f"Choose from {first_few(known, 45)}."


def first_few(names: Sequence[str], count: int = 4) -> str:
    shown = ", ".join(shorten(name) for name in names[:count])
    return shown if len(names) <= count else f"{shown} and {len(names) - count:,} more"


def all_of(names: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def only_if(condition: object, text: str) -> str:
    """For a part of a sentence that is not always there."""
    return text if condition else ""


def plural(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def shorten(value: object, width: int = 40) -> str:
    """A user's value, fit to stand inside a one-line message."""
    text = "".join(c if c.isprintable() else " " for c in str(value)[: width + 1])
    return text if len(text) <= width else text[: width - 1] + "…"
