"""Results are written whole or not at all, and never over a file that is not ours.

Files are first written to a hidden work folder. A new results folder then appears by one rename,
and on Linux one that holds nothing of the user's is replaced in one step too. In any other, the
earlier run's files are moved aside and the new ones moved in, under a written plan: a failure
undoes the moves at once, and after a kill the next run undoes them.
A manifest of hashes tells our files from the user's.
"""

import errno
import hashlib
import json
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import locket

from endemica.common.language import _
from endemica.common.message import EndemicaError, Place, from_system

MANIFEST = ".endemica.json"
WORK = ".endemica-work"
REPORT = "report.html"


def check(out: str | os.PathLike[str], names: Iterable[str] = (REPORT,)) -> None:
    """Refuse now, before long work, a folder that would be refused afterwards.

    `names` are files that will be written. Those of an earlier run are taken to be among them.
    """
    with _workplace(out) as (folder, _work):
        listed = _read_hashes(folder / MANIFEST)
        _refuse_clashes(folder, [*names, *listed], _untouched(folder, listed), listed)


@contextmanager
def writing(out: str | os.PathLike[str], *, results: bool = True) -> Iterator[Path]:
    """Yield an empty folder to write in. Its files reach `out` only if the block succeeds.

    They replace the earlier results there. With `results=False` they are the user's from the
    start, as a copied example is: they replace nothing, and no later run will remove them.
    """
    with _workplace(out) as (folder, work):
        new = work / "new"
        new.mkdir()
        yield new
        incoming = {name: _hash(new / name) for name in _files(new)}
        listed = _read_hashes(folder / MANIFEST) if results else {}
        outgoing = _untouched(folder, listed)
        if results:
            _write_hashes(new / MANIFEST, incoming)
            incoming[MANIFEST] = _hash(new / MANIFEST)
            outgoing += [MANIFEST] if (folder / MANIFEST).is_file() else []
        for name in incoming:
            with (new / name).open("rb+") as file:
                os.fsync(file.fileno())
        if not folder.exists():
            new.rename(folder)
            return
        _refuse_clashes(folder, incoming, outgoing, listed)
        if work.parent == folder or not _holds_only(folder, outgoing) or not _swap(new, folder):
            _exchange(folder, work, incoming, outgoing)


@contextmanager
def _workplace(out: str | os.PathLike[str]) -> Iterator[tuple[Path, Path]]:
    """Yield the results folder and a work folder that this run alone holds."""
    folder = Path(os.path.realpath(Path(out).expanduser()))
    beside, inside = folder.parent / f".{folder.name}{WORK}", folder / WORK
    created: list[Path] = []
    try:
        if any(path.exists() and not path.is_dir() for path in (folder, *folder.parents)):
            raise EndemicaError(
                _("A file stands where this folder should be."),
                _("Choose another name for the folder."),
                Place(str(out)),
            )
        created = [parent for parent in folder.parents if not parent.exists()]
        work = inside if folder.exists() and not _can_work_beside(folder) else beside
        with ExitStack() as stack:
            for place in (beside, inside):
                if place == work or place.is_dir():
                    stack.enter_context(_held(place, folder))
            yield folder, work
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        hidden = WORK in str(error.filename)
        raise from_system(error, out if full or hidden else None) from error
    finally:
        for parent in created:
            with suppress(OSError):
                parent.rmdir()


def _can_work_beside(folder: Path) -> bool:
    """Whether the work can stay out of `folder`, where a kill would leave it in the way."""
    # Windows cannot say beforehand whether the parent may be written in.
    return (
        os.name != "nt"
        and not Path.cwd().is_relative_to(folder)
        and not os.path.ismount(folder)
        and os.access(folder.parent, os.W_OK)
        and os.access(folder, os.W_OK)
    )


@contextmanager
def _held(work: Path, folder: Path) -> Iterator[None]:
    """Lock `work`, and clear it before and after. The system frees the lock of a killed run."""
    work.mkdir(parents=True, exist_ok=True)
    lock = locket.lock_file(str(work / "lock"), timeout=0)
    try:
        lock.acquire()
    except locket.LockError:
        raise EndemicaError(
            _("Another run is writing to this folder."),
            _("Wait for it to finish, or choose another folder."),
            Place(str(folder)),
        ) from None
    try:
        _undo(work, folder)
        for part in (work / "old", work / "new"):
            if part.exists():
                shutil.rmtree(part)
        try:
            yield
        finally:
            _undo(work, folder)
            for part in (work / "old", work / "new"):
                shutil.rmtree(part, ignore_errors=True)
    finally:
        lock.release()
        with suppress(OSError):
            (work / "lock").unlink()
            work.rmdir()


def _holds_only(folder: Path, names: list[str]) -> bool:
    ours = {folder / part for name in names for part in (Path(name), *Path(name).parents)}
    return bool(names) and all(path in ours for path in folder.rglob("*"))


def _swap(new: Path, folder: Path) -> bool:
    """Trade the places of two folders in one step, if the system can: renameat2(2)."""
    owners = {(each.st_uid, each.st_gid) for each in (new.stat(), folder.stat())}
    if sys.platform != "linux" or len(owners) > 1:
        return False
    import ctypes

    rename = getattr(ctypes.CDLL(None), "renameat2", None)
    from_cwd, exchange = -100, 2
    shutil.copymode(folder, new)
    return bool(rename and rename(from_cwd, bytes(new), from_cwd, bytes(folder), exchange) == 0)


def _exchange(folder: Path, work: Path, incoming: dict[str, str], outgoing: list[str]) -> None:
    # The report leaves first and arrives last: it is never seen beside another run's tables.
    _write_hashes(work / "plan", incoming)
    for name in sorted(outgoing, key=lambda name: name != REPORT):
        _move(folder / name, work / "old" / name)
    for name in sorted(incoming, key=lambda name: name == REPORT):
        _move(work / "new" / name, folder / name)
    (work / "plan").unlink()
    _prune(folder, outgoing)


def _undo(work: Path, folder: Path) -> None:
    """Take back an unfinished exchange. This may itself be cut short and done again."""
    if not (work / "plan").exists():
        return
    planned = _read_hashes(work / "plan")
    arrived = {name: planned[name] for name in planned if not (work / "new" / name).exists()}
    for name in sorted(_untouched(folder, arrived), key=lambda name: name != REPORT):
        _move(folder / name, work / "new" / name)
    for name in sorted(_files(work / "old"), key=lambda name: name == REPORT):
        if not os.path.lexists(folder / name):
            _move(work / "old" / name, folder / name)
    (work / "plan").unlink()
    _prune(folder, planned)


def _refuse_clashes(
    folder: Path, incoming: Iterable[str], outgoing: list[str], listed: dict[str, str]
) -> None:
    ours = set(outgoing)
    for name in incoming:
        for parent in Path(name).parents[:-1]:
            path = folder / parent
            if path.is_symlink() or path.is_file():
                raise _not_ours(path)
        path = folder / name
        if name in ours or not os.path.lexists(path):
            continue
        if name in listed:
            raise EndemicaError(
                _("This file was changed after Endemica wrote it, so it will not be replaced."),
                _("Rename it, move it or delete it, or choose another folder."),
                Place(str(path)),
            )
        # Where the disk ignores case, one of our files may answer to this name.
        if path.is_symlink() or not (
            path.exists() and any(path.samefile(folder / o) for o in ours)
        ):
            raise _not_ours(path)


def _not_ours(path: Path) -> EndemicaError:
    return EndemicaError(
        _("This already exists, and Endemica will not write over it."),
        _("Rename it, move it or delete it, or choose another folder."),
        Place(str(path)),
    )


def _untouched(folder: Path, hashes: dict[str, str]) -> list[str]:
    """The listed files that are in `folder` exactly as they were written."""
    return [
        name
        for name, expected in hashes.items()
        if (path := folder / name).is_file()
        and path.resolve() == path
        and path.is_relative_to(folder)
        and _hash(path) == expected
    ]


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


def _prune(folder: Path, names: Iterable[str]) -> None:
    """Remove the subfolders that the going of `names` has left empty."""
    for parent in sorted({up for name in names for up in Path(name).parents[:-1]}, reverse=True):
        with suppress(OSError):
            (folder / parent).rmdir()


def _files(root: Path) -> list[str]:
    return sorted(path.relative_to(root).as_posix() for path in root.rglob("*") if path.is_file())


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _write_hashes(path: Path, hashes: dict[str, str]) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        json.dump({"sha256": hashes}, file, indent=1)
        file.flush()
        os.fsync(file.fileno())


def _read_hashes(path: Path) -> dict[str, str]:
    """A manifest or a plan. One that is missing or damaged lists nothing."""
    try:
        return dict(json.loads(path.read_text(encoding="utf-8"))["sha256"].items())
    except (FileNotFoundError, ValueError, LookupError, TypeError, AttributeError):
        return {}
