"""Reading users' files as bytes, and finding their encoding."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from msyrun.errors import InputError, RunError, near_name, shortage, shorten

BACKSLASH = "a backslash inside double quotes is special. Write paths with / instead"
BLOCK_BYTES = 2**20


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Names the file if memory runs out inside the block."""
    try:
        yield
    except MemoryError:
        raise RunError(
            f"ran out of memory while reading {path}. Close other programs, or use a smaller file."
        ) from None


def read_bytes(path: Path, limit: int, kind: str) -> bytes:
    """The whole file. `kind` names it in messages, as in "a config"."""
    too_large = InputError(
        f"{path}: the file is over the limit of {limit // 10**6:,} MB for {kind}."
    )
    try:
        size = path.stat().st_size
        if size > limit:
            raise too_large
        with reading(path), path.open("rb") as file:
            # A pipe reports no size.
            data = file.read(size or limit + 1)
    except OSError as error:
        raise unreadable(path, error, kind) from None
    if len(data) > limit:
        raise too_large
    return data


def read_text(path: Path, limit: int, kind: str) -> str:
    data = read_bytes(path, limit, kind)
    return data.decode(find_encoding(data, path))


def unreadable(path: Path, error: OSError, kind: str) -> Exception:
    """What to raise for a file that did not open."""
    if shortage(error):
        return error  # The machine's fault, not the file's.
    if not str(path).isprintable():
        return InputError(f"{shorten(ascii(str(path)), 200)}: {BACKSLASH}.")
    if isinstance(error, FileNotFoundError):
        near = near_name(path.name, (other.name for other in path.parent.glob("*")), 0.7)
        hint = f"Did you mean {near}?" if near else "Check the path."
        return InputError(f"{path}: there is no such file. {hint}")
    return InputError(f"{path}: cannot read {kind} here ({error.strerror}).")


def find_encoding(data: bytes, path: Path, stated: str | None = None) -> str:
    """What a byte-order mark or UTF-16's zeros say. Else `stated`, or UTF-8, or Windows-1252.

    This is a rule and no statistical guess, since those take valid UTF-8 names for Windows-1252.
    """
    marked = json.detect_encoding(data)
    for encoding in [marked] if marked != "utf-8" else [stated] if stated else [marked, "cp1252"]:
        with suppress(UnicodeError):
            if "\0" not in data.decode(encoding)[:100].rstrip("\0"):
                return encoding
    raise InputError(
        f"{path}: this is not text in {stated or 'a known encoding'}. Save it as UTF-8, or for a "
        f"table name its code page, as in {{file: {path.name}, encoding: cp1251}} or shift_jis."
    )
