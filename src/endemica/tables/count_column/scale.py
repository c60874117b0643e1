"""Counts written in thousands or millions."""

import re

from endemica.common.formats import number
from endemica.common.language import _
from endemica.common.message import note, warn
from endemica.tables.heading import header_scale
from endemica.tables.names import fold, plain
from endemica.tables.table import Table
from endemica.tables.vocabulary import count_words
from endemica.tables.vocabulary.matching import has
from endemica.tables.vocabulary.scale_words import multiple_in

# "Cases (thousands)" and "Cas en milliers" give a unit; "Thousands fall ill" gives none.
_AS_UNIT = re.compile(r"[(\[][^)\]]*[)\]]|(?:\b(?:in|en|em)|unite? ?:) \w+|\bx ?1[0 ,]+")


def count_scale(table: Table, column: str, name: str) -> float:
    """What the figures of a column are multiplied by. A rate stays as it is written."""
    j = table.columns.index(column)
    for text in (name, column, *(row[j] for row in table.heading)):
        if count_words.is_rate(text):
            return 1.0
        if (scale := header_scale(text)) > 1:
            return _applied(text, scale)
    # A title or a label may be about something else, such as a population.
    units = [each for each in table.columns if fold(each) in ("unit", "units", "unite")]
    labels = [text for each in units for text in table.distinct(each)[1]]
    for text in (table.title, *labels, *(each for each in table.columns[:3] if each != column)):
        if (scale := multiple_in(text)) == 1 or (text in table.columns and table.is_numeric(text)):
            continue
        other = has(text, count_words.OTHER_MEASURES) or count_words.is_rate(text)
        stated = text == table.title and multiple_in(" ".join(_AS_UNIT.findall(plain(text)))) > 1
        if not other and (stated or labels == [text]):
            return _applied(text, scale)
        warn(
            _('"{text}" gives a scale, which was not applied to the counts.', text=text[:120]),
            _("If they are in that unit, multiply them by {n}.", n=number(scale)),
        )
        break
    return 1.0


def _applied(text: str, scale: float) -> float:
    note(
        _('The counts were multiplied by {n}, as "{text}" says.', n=number(scale), text=text[:120])
    )
    return scale
