"""Finished work and overviews, kept as NumPy archives. Losing any of them costs only time."""

import hashlib
import io
import json
import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from platformdirs import user_cache_path

from msyrun.engine.records import decoded, encoded
from msyrun.engine.temporary import temporary_name
from msyrun.errors import RunError, notice, shortage

PACKAGE = Path(__file__).parent.parent
# All other code counts as numerical, so that a new or moved file cannot be overlooked.
PRESENTATION = ("cli", "plots", "reports")
ENTRY_NAME = re.compile(r"\.?[0-9a-f]{64}\.npz(\..*\.part)?")


@cache
def code_fingerprint() -> str:
    """Changes with any code that could change a number."""
    return _digest_of(PRESENTATION, f"{np.__version__} {version('scipy')}")


def _digest_of(skipped: tuple[str, ...], libraries: str) -> str:
    digest = hashlib.sha256(libraries.encode())
    for name in sorted(path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*.py")):
        if name.partition("/")[0] not in skipped:
            digest.update((PACKAGE / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def default_folder() -> Path:
    if chosen := os.environ.get("MSYRUN_CACHE"):
        return Path(chosen).expanduser()
    return user_cache_path("msyrun", appauthor=False)


class Cache:
    """Each entry appears whole, by renaming, so runs can share the folder without a lock."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._writable, self._reported_damage = True, False

    def path(self, fingerprint: str) -> Path:
        key = hashlib.sha256((code_fingerprint() + fingerprint).encode()).hexdigest()
        return self.folder / key[:2] / f"{key}.npz"

    def image(self, shown: str, draw: Callable[[], bytes]) -> bytes:
        """What `draw` returns, which must depend only on `shown` and the plotting code."""
        path = self.path(_digest_of((), version("matplotlib")) + shown)
        if (kept := self.load(path)) is None:
            self.save(path, kept := np.frombuffer(draw(), np.uint8))
        return kept.tobytes()

    def load(self, path: Path) -> Any:
        """What was saved there, or None."""
        try:
            # Reading a member checks it against the archive's checksum.
            with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
                key, outline = json.loads(archive["outline"].item())
                if key == path.stem:
                    return decoded(outline, io.BytesIO(archive["numbers"]))
        except (FileNotFoundError, NotADirectoryError, PermissionError):
            # Windows denies an entry while another run replaces it.
            return None
        except Exception as error:  # Damage can surface as almost any error. It is reported below.
            if shortage(error):
                raise
        if not self._reported_damage:
            notice(f"Some files in the cache at {self.folder} are damaged; recomputing them.")
            self._reported_damage = True
        return None

    def save(self, path: Path, result: Any) -> None:
        if not self._writable:
            return
        temporary, numbers = temporary_name(path), io.BytesIO()
        outline = json.dumps([path.stem, encoded(result, numbers)]).encode()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                with temporary.open("wb") as file:
                    np.savez(file, outline=outline, numbers=np.frombuffer(numbers.getbuffer(), "B"))
                temporary.replace(path)
            except PermissionError:
                # Windows cannot replace an entry that another run has open. That one will do.
                if not path.exists():
                    raise
            finally:
                temporary.unlink(missing_ok=True)
        except OSError as error:
            if shortage(error):
                raise
            self._writable = False
            notice(
                f"Cannot write to the cache at {self.folder} ({error.strerror}); going on without "
                "it. MSYRUN_CACHE can name another folder."
            )

    def size(self) -> tuple[int, int]:
        """The number of entries, and their bytes."""
        sizes = []
        for path in self._files():
            with suppress(FileNotFoundError):
                sizes.append(path.stat().st_size)
        return len(sizes), sum(sizes)

    def clear(self) -> tuple[int, int]:
        """Returns the `size` that was removed."""
        size = self.size()
        try:
            for path in self._files():
                path.unlink(missing_ok=True)
                with suppress(OSError):
                    path.parent.rmdir()
        except OSError as error:
            raise RunError(f"cannot clear the cache at {self.folder} ({error.strerror}).") from None
        return size

    def _files(self) -> list[Path]:
        """Only the cache's own files, since the folder may be shared with others."""
        return [path for path in self.folder.glob("??/*") if ENTRY_NAME.fullmatch(path.name)]
