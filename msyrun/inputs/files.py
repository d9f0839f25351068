"""Reading users' files as bytes, and finding their encoding."""

import codecs
from pathlib import Path

from msyrun.errors import InputError, near_name


def read_bytes(path: Path, limit: int, kind: str) -> bytes:
    """The whole file. `kind` names it in messages, as in "a config"."""
    too_large = InputError(
        f"{path}: the file is over the limit of {limit // 10**6:,} MB for {kind}."
    )
    try:
        size = path.stat().st_size
        if size > limit:
            raise too_large
        with path.open("rb") as file:
            # A pipe reports no size.
            data = file.read(size or limit + 1)
    except FileNotFoundError:
        near = near_name(path.name, (other.name for other in path.parent.glob("*")), 0.7)
        hint = f"Did you mean {near}?" if near else "Check the path."
        raise InputError(f"{path}: there is no such file. {hint}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read {kind} here ({error.strerror}).") from None
    if len(data) > limit:
        raise too_large
    return data


def find_encoding(data: bytes, path: Path) -> str:
    """UTF-8 or UTF-16, marked or not, or else Windows-1252."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        candidates = ["utf-32"]
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        candidates = ["utf-16"]
    elif b"\0" in data[:200]:
        even, odd = data[:200:2].count(0), data[1:200:2].count(0)
        is_text = min(even, odd) * 10 < max(even, odd)
        candidates = ["utf-16-le" if odd > even else "utf-16-be"] if is_text else []
    elif data.isascii():
        return "ascii"
    else:
        candidates = ["utf-8-sig", "cp1252"]
    for encoding in candidates:
        try:
            data.decode(encoding)
        except UnicodeDecodeError:
            continue
        return encoding
    raise InputError(f"{path}: this is not text in a known encoding. Save it as UTF-8.")
