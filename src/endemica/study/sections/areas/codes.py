"""Numbers that stand for a missing figure, as -99 and 9999 do in files from surveys."""

import re

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.formats import ungrouped
from endemica.common.language import _
from endemica.common.message import Setting, warn
from endemica.study.sections.areas.layout import Source

# Not 99 itself, which is as likely to be a percentage.
_CODE = re.compile(r"-?(99+[6-9](\.9+)?|8{3,}|7{3,})|-(9[6-9]|99\.9+|88|77)")
_NINES = re.compile(r"-?9{3,}(\.9+)?|-99")
# A code is this many times larger or smaller than every other figure, and may be one nearer.
_APART, _NEARER = 50, 5
# In a column this long, some true figure may well be 999.
_LONG = 100


def missing_codes(source: Source, values: Floats, low: float, high: float) -> list[float]:
    """The codes that stand apart from the column's other figures. Others are only pointed out.

    A value outside `low` and `high` needs no warning, since it leaves its area out anyway.
    """
    distinct = np.unique(values[~np.isnan(values)]).tolist()
    others = [x for x in distinct if not _CODE.fullmatch(f"{x:.12g}")]
    least, most = (others[0], others[-1]) if others else (0.0, np.inf)

    def apart(value: float, times: float) -> bool:
        floor = least / times if least >= 0 else least * times
        return value in suspect and not floor <= value <= times * abs(most)

    suspect = set(distinct) - set(others)
    codes = [x for x in suspect if apart(x, _APART)]
    rest = [x for x in distinct if x not in codes]

    def doubtful(value: float) -> bool:
        if apart(value, _NEARER):
            return True
        if _NINES.fullmatch(f"{value:.12g}"):
            return len(values) < _LONG or value > most
        if value == 99:
            return len(rest) > 1 and rest[-1] == 99 > _NEARER * rest[-2]
        # A lone negative figure, such as -1 or -9, among positive ones.
        return value < 0 and value.is_integer() and len(rest) > 1 and rest[1] >= 0

    if suspects := [x for x in rest if low <= x <= high and doubtful(x)]:
        warn(
            _(
                'In "{column}", {value} was read as a figure, but may be a code for missing.',
                column=source.heading,
                value=ungrouped(suspects[0]),
            ),
            _(
                "List the codes with {missing}; an empty list says that there are none.",
                missing=Setting("missing"),
            ),
            source.rows.place(values == suspects[0]),
        )
    return codes
