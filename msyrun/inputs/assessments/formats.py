"""Finding and unpacking an assessment's file, and telling what program wrote it."""

import gzip
import io
import re
import zlib
from pathlib import Path

from msyrun.errors import InputError
from msyrun.inputs import limits
from msyrun.inputs.files import BLOCK_BYTES, unreadable

NAMES = "report.sso", "report.sso.gz"
GZIP = b"\x1f\x8b"
VERSION = re.compile(rb"(?:#|SS-)V(\d)\.(\d\d)([\w.]*)|(?=Code_version_:)")
# As SAM and XSA read it: a title, two codes, the years, the ages, and a code for the layout.
LOWESTOFT = re.compile(rb".*\n\s*\d+\s+\d+.*\n\s*\d{4}\s+\d{4}\s*\n\s*\d+\s+\d+\s*\n\s*\d\s*\n")
OTHER_PROGRAM = (
    "make a table with the columns age, natural_mortality, weight, maturity and selectivity, and "
    "give it as ages. From SAM, take recent means of nm.dat, sw.dat, mo.dat and the F at age."
)


def locate(path: Path) -> Path:
    """The file itself, or the report in that folder."""
    try:
        inside = {each.name.casefold(): each for each in path.iterdir()} if path.is_dir() else None
    except OSError as error:
        raise unreadable(path, error, "an assessment") from None
    if inside is None:
        return path
    if not (found := [inside[name] for name in NAMES if name in inside]):
        raise InputError(
            f"{path}: this folder has no Report.sso. Name the run's folder, or the file."
        )
    if len(found) > 1:
        raise InputError(f"{path}: it has both {found[0].name} and {found[1].name}. Name one.")
    return found[0]


def unpacked(path: Path, data: bytes) -> bytes:
    if not data.startswith(GZIP):
        return data
    limit, text = limits.ASSESSMENT_BYTES, io.BytesIO()
    over = f"over the limit of {limit // 10**6:,} MB once unpacked"
    # The last four bytes state the size, but they may be anything in a file that was cut.
    if int.from_bytes(data[-4:], "little") > limit:
        raise InputError(f"{path}: it is cut short, or {over}.")
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            while text.write(file.read(BLOCK_BYTES)):
                if text.tell() > limit:
                    raise InputError(f"{path}: it is {over}.")
    except (EOFError, OSError, zlib.error):
        raise InputError(f"{path}: it is cut short or damaged. Copy it again.") from None
    return text.getvalue()


def mistaken_for_ages(path: Path) -> InputError | None:
    """What to say of a file that could not be read as a table, if it is an assessment's own."""
    try:
        with (locate(path) if path.is_dir() else path).open("rb") as file:
            start = file.read(4096)
        start = zlib.decompressobj(31).decompress(start, 500) if start[:2] == GZIP else start
    except (OSError, ValueError, zlib.error):
        return None
    if VERSION.search(start[:500]):
        return InputError(f"{path}: this is from Stock Synthesis. Give it as assessment, not ages.")
    if LOWESTOFT.match(start):
        return InputError(f"{path}: this holds one quantity by year and age. So {OTHER_PROGRAM}")
    return None
