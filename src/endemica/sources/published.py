"""A paper's file to its published numbers, one by one."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from endemica.common.formats import fixed
from endemica.common.language import _, file_text
from endemica.model.document import read_document
from endemica.model.load import BUNDLED
from endemica.model.validation import validate
from endemica.sources.schema import Paper, Part, Question, Remark, Table, Tolerance

PAPERS = ("moshkovsky-1964", "carnevale-1982", "le-gales-1981", "dye-2012", "weekly-record-1973")
NO_SOLUTION = "x"


@dataclass(frozen=True)
class Printed:
    """A number as it is printed."""

    text: str

    @property
    def value(self) -> float:
        return math.nan if self.text == NO_SOLUTION else float(self.text)

    @property
    def decimals(self) -> int:
        return len(self.text.partition(".")[2])

    @property
    def unit(self) -> float:
        """One unit of the last digit."""
        return math.nan if self.text == NO_SOLUTION else float(f"1e-{self.decimals}")


@dataclass(frozen=True, eq=False)
class Figure:
    """One published number. `name` tells it from the others of its table."""

    table: Table
    name: str
    printed: Printed
    cell: Part
    rule: Tolerance | None
    remark: Remark | None

    @property
    def item(self) -> str:
        return _("{place}: {name}", place=file_text(self.table.source), name=self.name)

    @property
    def tolerance(self) -> float:
        if self.rule is None:
            return self.printed.unit
        return max(self.rule.within, self.rule.share * abs(self.printed.value))


def read_paper(name: str) -> Paper:
    return validate(read_document(BUNDLED / "published" / f"{name}.toml"), Paper)


def figures_of(paper: Paper) -> Iterator[Figure]:
    for table in paper.tables:
        for row in table.rows:
            for column, text in zip(table.columns or [Part()], row.printed, strict=True):
                if text:
                    cell = merged(table, column, row)
                    yield Figure(
                        table,
                        _name(table, row, column),
                        Printed(text),
                        cell,
                        paper.tolerances[cell.tolerance] if cell.tolerance else None,
                        paper.remarks[cell.remark] if cell.remark else None,
                    )


def merged(*parts: Question) -> Part:
    """The keys of all the parts. A later one's prevail, and tables of keys are joined."""
    keys: dict[str, Any] = {}
    for part in parts:
        for key in part.model_fields_set & Part.model_fields.keys():
            value = getattr(part, key)
            keys[key] = keys.get(key, {}) | value if isinstance(value, dict) else value
    return Part(**keys)


def _name(*parts: Part) -> str:
    labels = ", ".join(file_text(part.label) for part in parts if part.label)
    cases = "; ".join(part.case for part in parts if part.case)
    cases = re.sub(r"\d+\.(\d+)", lambda found: fixed(float(found[0]), len(found[1])), cases)
    return f"{labels} ({cases})" if cases else labels
