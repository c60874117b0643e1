"""A file's bytes and their encoding, however its editor saved it."""

import codecs
import os
import re
from pathlib import Path

from endemica.common.formats import number
from endemica.common.language import N_, _
from endemica.common.limits import DEFINITION_BYTES, MEGABYTE
from endemica.common.message import EndemicaError, Place, note, suggest

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF8_LETTER = re.compile(
    rb"(?<![\x80-\xff])(?:[\xc2-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf])+(?![\x80-\xff])"
)
# Western words never hold four accented letters in a row, and other scripts nearly always do.
# 0x82, 0x8e and 0x8f inside a word are the é and è of DOS and of the old Mac.
_OTHER_CODE_PAGE = re.compile(rb"[\x80-\x9f\xa1-\xff]{4}|[A-Za-z][\x82\x8e\x8f][a-z]")
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]")
_TOO_LARGE = N_("The file is too large: the limit is {size} MB.")


def read_text(path: str | os.PathLike[str], limit: int = DEFINITION_BYTES) -> str:
    """The text of a file in UTF-8, UTF-16 or Windows-1252, with every line ended by "\\n"."""
    text = decode(read_bytes(path, limit), Path(path).name)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_bytes(path: str | os.PathLike[str], limit: int) -> bytes:
    file, place = Path(path), Place(os.fspath(path))
    try:
        if file.is_dir():
            raise EndemicaError(_("This is a folder, not a file."), _("Name a file in it."), place)
        if file.stat().st_size > limit:
            raise too_large(limit, place)
        with file.open("rb") as stream:
            data = stream.read(limit + 1)
    except (FileNotFoundError, NotADirectoryError):
        raise EndemicaError(_("There is no such file."), _nearest_file(file), place) from None
    except EndemicaError:
        raise
    except (OSError, ValueError) as error:
        raise EndemicaError(
            _("The file cannot be opened: {reason}.", reason=getattr(error, "strerror", error)),
            _("Check that you may read it, and close any program that holds it open."),
            place,
        ) from None
    if len(data) > limit:
        raise too_large(limit, place)
    return data


def too_large(limit: int, place: Place, problem: str = _TOO_LARGE) -> EndemicaError:
    return EndemicaError(
        _(problem, size=number(limit / MEGABYTE)),
        _("Keep only the part that you need, or split the file."),
        place,
    )


def decode(data: bytes, name: str) -> str:
    """`data` as text. An encoding that the file does not mark is stated."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return _decode_wide(data, encoding, name)
    start = data[:2000]
    if start.count(0) > len(start) / 4:
        even, odd = start[::2].count(0), start[1::2].count(0)
        if min(even, odd) > max(even, odd) / 10:
            raise _not_text(name)
        return _decode_wide(data, "utf-16-le" if odd > even else "utf-16-be", name)
    if len(re.findall(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]", start)) > 1 + len(start) / 50:
        raise _not_text(name)
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        place = Place(name, data.count(b"\n", 0, error.start) + 1)
    return _decode_legacy(data.removeprefix(codecs.BOM_UTF8), place)


def _decode_legacy(data: bytes, place: Place) -> str:
    """Windows-1252, alone or pasted into UTF-8."""
    sample = _UTF8_LETTER.sub(b"e", data[: 5 * MEGABYTE])
    foreign = len(_OTHER_CODE_PAGE.findall(sample)) + len(_NOT_WESTERN.findall(sample))
    # A long Western file may hold a few damaged names.
    if foreign > len(re.findall(rb"[\x80-\xff]+", sample)) / 10:
        raise EndemicaError(
            _("The text is in an encoding other than UTF-8, UTF-16 or Windows-1252."),
            _('Save the file again as UTF-8 (in Excel, "CSV UTF-8").'),
            place,
        )
    note(
        _("{file} is not in UTF-8: its accents were read as Windows-1252.", file=place.file),
        source=place,
    )
    encoding = "utf-8" if len(sample) < min(len(data), 5 * MEGABYTE) else "cp1252"
    return data.decode(encoding, errors="endemica-western")


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error("endemica-western", _as_western)


def _decode_wide(data: bytes, encoding: str, name: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        raise _not_text(name) from None


def _not_text(name: str) -> EndemicaError:
    return EndemicaError(
        _("The file does not hold text, or is damaged."),
        _("Save it again from the program that made it."),
        Place(name),
    )


def _nearest_file(file: Path) -> str:
    try:
        names = [other.name for other in file.parent.iterdir()]
    except OSError:
        names = []
    # Windows hides endings, so Notepad's "study.toml" is often "study.toml.txt".
    close = [name for name in names if name.casefold().startswith(file.stem.casefold())]
    return suggest(file.name, sorted(close)) or _("Check its name and its folder.")
