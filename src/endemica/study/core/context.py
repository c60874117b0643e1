"""What a section is given: the study, its draws, its costs, and what earlier sections made."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from endemica.planning.cost_model import CostModel
from endemica.study.core.costs import read_compare
from endemica.study.core.definition import Study
from endemica.study.core.sample import Sample

Made = TypeVar("Made")


@dataclass(frozen=True, eq=False)
class Context:
    """After a fit, `study` and `sample` are as it left them. `made` holds plans and findings."""

    study: Study
    sample: Sample
    made: Sequence[object]

    @cached_property
    def costs(self) -> CostModel | None:
        """The costs and the criteria of `[compare]`, if the study has it."""
        return read_compare(self.study)

    def found(self, kind: type[Made]) -> Made | None:
        """The plan or the findings of this class, if an earlier section made some."""
        return next((each for each in self.made if isinstance(each, kind)), None)


@dataclass(frozen=True, eq=False)
class Refitted:
    """Findings that give every later section another study and other draws."""

    study: Study
    sample: Sample


@dataclass(frozen=True, eq=False)
class ByArea:
    """A plan that gives each area its own values: from `columns`, or `matched` to a column."""

    columns: Mapping[str, str]
    matched: Mapping[str, str]
