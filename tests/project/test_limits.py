"""The page of limits states what the code enforces. A study's keys have generated tables."""

import re
from pathlib import Path

from endemica.common import limits

PAGE = Path(__file__).parents[2] / "docs" / "limits.md"

# How each limit's row starts.
ROWS = {
    "TABLE_BYTES": "Megabytes in the file",
    "UNPACKED_BYTES": "Megabytes once unpacked",
    "TABLE_CELLS": "Cells of a text file",
    "SHEET_CELLS": "Cells of a sheet",
    "TABLE_COLUMNS": "Columns",
    "TABLE_WORDS": "Different values",
    "SERIES_VALUES": "Areas × periods",
    "CONTACTS": "Doctors",
    "DEFINITION_BYTES": "Megabytes of text",
    "KEY_DEPTH": "Tables or lists",
    "EXPRESSION_LENGTH": "Characters",
    "EXPRESSION_DEPTH": "Depth",
    "STATES": "States",
    "MODEL_TERMS": "Terms",
    "TIMES": "Times",
    "STEPS": "Steps",
    "JUMPS": "Rounds",
    "MEETINGS": "Overlaps",
    "RESULT_VALUES": "Runs × times",
    "RUNS": "`--runs`",
    "EVENTS": "Events",
    "PEOPLE": "Count",
    "SURFACE_INPUTS": "`[surface] vary`",
    "TIMETABLES": "`[spacing]`",
}


def test_the_page_has_every_limit_and_no_other():
    enforced = {
        ROWS[name]: value / (limits.MEGABYTE if name.endswith("BYTES") else 1)
        for name, value in vars(limits).items()
        if name.isupper() and name != "MEGABYTE"
    }
    rows = re.findall(r"^\|[^|]*\| (.+) \| ([\d,]+) \|$", PAGE.read_text(encoding="utf-8"), re.M)
    stated = {
        next(filter(what.startswith, enforced), what): int(size.replace(",", ""))
        for what, size in rows
    }
    assert stated == enforced
