"""Output files that appear whole and together, or not at all."""

import os
import re
import socket
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from msyrun.errors import InputError, RunError

HOST = re.sub(r"\W", "", socket.gethostname())


def temporary_name(path: Path) -> Path:
    return path.with_name(f".{path.name}.{HOST}-{os.getpid()}-{threading.get_ident():x}.part")


class Staging:
    """Files written under temporary names in `folder`."""

    def __init__(self, folder: Path, inputs: Iterable[Path]) -> None:
        self.folder = folder
        self._inputs = {path.resolve() for path in inputs}
        self.staged: dict[Path, Path] = {}
        self.outdated: list[Path] = []

    @property
    def files(self) -> list[Path]:
        return list(self.staged)

    def path(self, name: str) -> Path:
        """Where to write what will become `name`."""
        final = self.folder / name
        if final.resolve() in self._inputs:
            raise InputError(f"{final} is one of the inputs. Write elsewhere, with --out DIR.")
        if final.is_dir():
            raise InputError(f"{final} is a folder. Move it, or write elsewhere with --out DIR.")
        return self.staged.setdefault(final, temporary_name(final))

    def discard(self, name: str) -> None:
        """Remove an earlier run's file that this one does not replace."""
        final = self.folder / name
        if final not in self.staged and final.resolve() not in self._inputs:
            self.outdated.append(final)

    def commit(self) -> None:
        for final, temporary in self.staged.items():
            with temporary.open("r+b") as file:
                os.fsync(file.fileno())
            if os.name == "nt" and final.exists():
                final.open("r+b").close()  # Fails now, not half-way, if Excel has it open.
        for final, temporary in self.staged.items():
            temporary.replace(final)
        for path in self.outdated:
            path.unlink(missing_ok=True)


@contextmanager
def staging(folder: Path, inputs: Iterable[Path] = ()) -> Iterator[Staging]:
    """The files replace earlier ones only if the block ends without an error."""
    created = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    stage = Staging(folder, inputs)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _remove_abandoned(folder)
    except OSError as error:
        raise InputError(
            f"cannot write into {folder} ({error.strerror}). Choose another folder with --out DIR."
        ) from None
    try:
        yield stage
        stage.commit()
    except OSError as error:
        raise RunError(
            f"cannot write into {folder} ({error.strerror or error}). Free some space, or close "
            "the files there, and run the same command again."
        ) from None
    finally:
        for temporary in stage.staged.values():
            with suppress(OSError):
                temporary.unlink(missing_ok=True)
        with suppress(OSError):
            for path in created:
                path.rmdir()


def _remove_abandoned(folder: Path) -> None:
    """Delete what killed runs on this machine left behind."""
    for path in folder.glob(".*.part"):
        if owner := re.search(rf"\.{HOST}-(\d+)-\w+\.part$", path.name):
            with suppress(OSError):
                # Windows has no such probe, but refuses to delete a file that is in use.
                if os.name == "nt" or not _is_running(int(owner[1])):
                    path.unlink()


def _is_running(process: int) -> bool:
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return False
    return True
