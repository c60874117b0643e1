"""The table reader's messages name command-line options. In a study, those are keys."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from endemica.common.errors import EndemicaError
from endemica.common.notes import muted, note

_SPELLINGS = (
    (r"--per (week|month)\b", r'time_unit = "\1"'),
    (r'--(dates|decimal|calendar) "?(dmy|mdy|iso|mmwr|[.,](?="))"?', r'\1 = "\2"'),
    (r"--where (\w+)=(\w+)", r'where = { \1 = "\2" }'),
    (r'--time (\S+) --time ("[^"]*")', r'time = ["\1", \2]'),
)
_FLAG = re.compile(r"(?<![\w\"-])--([a-z]+(?:-[a-z]+)*)\b")


@contextmanager
def as_keys() -> Iterator[None]:
    """Write `dates = "dmy"` for `--dates dmy` in the errors and notes of the block."""
    try:
        with muted() as notes:
            yield
    except EndemicaError as error:
        raise EndemicaError(respelt(error.problem), respelt(error.cure), error.place) from None
    for message in notes:
        note(respelt(str(message)))


def respelt(text: str) -> str:
    for option, key in _SPELLINGS:
        text = re.sub(option, key, text)
    return _FLAG.sub(lambda flag: flag[1].replace("-", "_"), text)
