"""Output files that appear whole and together, or not at all."""

import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from msyrun.engine.temporary import HOST, temporary_name
from msyrun.errors import InputError, RunError, shortage

RECORD = "run.json"
LOCK_WAIT_SECONDS = 60
# Windows cannot be asked harmlessly whether a process runs, so there age decides.
ABANDONED_SECONDS = 7 * 24 * 3600


class Staging:
    """Files written under temporary names in `folder`.

    `before_commit` runs once no other run can change the folder, to deal with what is there.
    """

    def __init__(self, folder: Path, inputs: Iterable[Path]) -> None:
        self.folder = folder
        self._inputs = {path.resolve() for path in inputs}
        self.staged: dict[Path, Path] = {}
        self.before_commit: Callable[[], None] = lambda: None
        self._moved: dict[Path, Path | None] = {}

    @property
    def files(self) -> list[Path]:
        return list(self.staged)

    def path(self, name: str) -> Path:
        """Where to write what will become `name`."""
        final = self.checked(name)
        return self.staged.setdefault(final, temporary_name(final))

    def checked(self, name: str) -> Path:
        """The file's place, if it may be written there."""
        final = self.folder / name
        if final.resolve() in self._inputs:
            raise InputError(f"{final} is one of the inputs. Write elsewhere, with --out DIR.")
        if final.is_dir():
            raise InputError(f"{final} is a folder. Move it, or write elsewhere with --out DIR.")
        return final

    def discard(self, name: str) -> None:
        """Remove an earlier run's file."""
        if (self.folder / name).resolve() not in self._inputs:
            self._moved[self.folder / name] = None

    def rename(self, name: str, new_name: str) -> None:
        """Keep an earlier run's file under another name."""
        self._moved[self.folder / name] = self.folder / new_name

    def commit(self) -> None:
        """Every step is a renaming, so that all can be undone if a locked file refuses one.

        The record leaves first and arrives last: even a kill never leaves it beside other files.
        """
        with _locked(self.folder):
            self.before_commit()
            for temporary in self.staged.values():
                with temporary.open("r+b") as file:
                    os.fsync(file.fileno())
            leaving = {*self.staged, *self._moved, *filter(None, self._moved.values())}
            aside = {
                path: temporary_name(path.with_name(f"{path.name}.old"))
                for path in sorted(leaving, key=lambda path: (path.name != RECORD, path))
                if path.is_file() or path.is_symlink()
            }
            steps = list(aside.items())
            steps += [(aside[old], new) for old, new in self._moved.items() if new and old in aside]
            steps += sorted(
                ((temporary, final) for final, temporary in self.staged.items()),
                key=lambda step: step[1].name == RECORD,
            )
            _rename_all(steps)
            for path in aside.values():
                with suppress(OSError):
                    path.unlink()


def _rename_all(steps: list[tuple[Path, Path]]) -> None:
    done = 0
    try:
        for old, new in steps:
            old.replace(new)
            done += 1
    except BaseException as error:
        for old, new in reversed(steps[:done]):
            with suppress(OSError):
                new.replace(old)
        if isinstance(error, PermissionError):
            [name] = (path for path in steps[done] if path.suffix != ".part")
            raise RunError(
                f"cannot replace {name}, which is locked or open in another program, such as "
                "Excel. Close it, and run the same command again. No file was changed."
            ) from None
        raise


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """One run at a time. The system frees the lock of a run that is killed."""
    if sys.platform == "win32":
        flags = os.O_CREAT | os.O_EXCL | os.O_TEMPORARY
        deadline = time.monotonic() + LOCK_WAIT_SECONDS
        while True:
            try:
                handle = os.open(folder / ".msyrun.lock", flags)
                break
            except (FileExistsError, PermissionError):
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.05)
    else:
        import fcntl

        handle = os.open(folder, os.O_RDONLY)
        with suppress(OSError):  # Some network file systems have no locks.
            fcntl.flock(handle, fcntl.LOCK_EX)
    try:
        yield
    finally:
        os.close(handle)


@contextmanager
def staging(folder: Path, inputs: Iterable[Path] = ()) -> Iterator[Staging]:
    """The files replace earlier ones only if the block ends without an error."""
    created = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    stage = Staging(folder, inputs)
    check_writable(folder)
    try:
        _remove_abandoned(folder)
        yield stage
        stage.commit()
    except OSError as error:
        if shortage(error):
            raise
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


def check_writable(folder: Path) -> None:
    """Create the folder and try it, so that no work is done in vain."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe = temporary_name(folder / "probe")
        probe.touch()
        probe.unlink()
    except OSError as error:
        if shortage(error):
            raise
        raise InputError(
            f"cannot write into {folder} ({error.strerror}). Choose another folder with --out DIR."
        ) from None


def _remove_abandoned(folder: Path) -> None:
    """Delete what killed runs on this machine left behind."""
    for path in folder.glob(".*.part"):
        if owner := re.search(rf"\.{HOST}-(\d+)-\w+\.part$", path.name):
            with suppress(OSError):
                if _is_abandoned(path, int(owner[1])):
                    path.unlink()


def _is_abandoned(path: Path, process: int) -> bool:
    if sys.platform == "win32":
        return time.time() - path.stat().st_ctime > ABANDONED_SECONDS
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return True
    return False
