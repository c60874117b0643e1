"""The cache on disk. An entry is one file, written atomically and checked against its hash."""

import hashlib
import os
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    """`ENDEMICA_CACHE`, or else the user's cache folder."""
    chosen = os.environ.get("ENDEMICA_CACHE")
    return Path(chosen) if chosen else platformdirs.user_cache_path("endemica", appauthor=False)


def read_entry(path: Path) -> bytes | None:
    """None if it is missing, damaged or under another's name."""
    try:
        entry = path.read_bytes()
    except OSError:
        return None
    return entry[32:] if _checksum(path, entry[32:]) == entry[:32] else None


def write_entry(path: Path, payload: bytes) -> bool:
    """Whether it could be written."""
    draft = path.with_suffix(f".{uuid.uuid4().hex[:12]}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(_checksum(path, payload) + payload)
        draft.replace(path)
    except OSError:
        with suppress(OSError):
            draft.unlink()
        return False
    return True


@cache
def source_hash(package: str = "") -> str:
    """Changes with any line of a package, or of all Endemica, and not with the system it is on."""
    root = Path(__file__).parent.parent / package
    files = {path.relative_to(root).as_posix(): path for path in root.rglob("*.py")}
    digest = hashlib.sha256()
    for name in sorted(files):
        digest.update(name.encode() + b"\0" + files[name].read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def _checksum(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()
