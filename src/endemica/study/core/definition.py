"""A checked, immutable study."""

import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from endemica.analysis.steady.equilibrium import endemic_equilibrium
from endemica.common.arrays import Floats
from endemica.common.language import _, file_text
from endemica.common.message import EndemicaError, suggest
from endemica.model.definition import Model
from endemica.model.document import Document
from endemica.model.measures import Measure
from endemica.model.values import Values
from endemica.planning.programmes import Programme
from endemica.study.core.inputs import Inputs
from endemica.study.core.period import Period
from endemica.study.core.priors import Prior
from endemica.study.core.schema.file import BaseStudyFile
from endemica.study.core.surveys import Survey


@dataclass(frozen=True, eq=False)
class Study:
    """`plain` is the model with the study's own parameters; `model` has the measures too.

    `lead_in` gives the state at the period's start, where the model has been run up to it.
    """

    name: str
    file: BaseStudyFile
    document: Document
    source: Path
    plain: Model
    model: Model
    inputs: Inputs
    surveys: tuple[Survey, ...]
    period: Period
    measures: Mapping[str, Measure]
    programmes: Mapping[str, Programme]
    lead_in: Callable[[Values], Floats] | None = None

    @property
    def title(self) -> str:
        return file_text(self.file.title) or self.name

    @property
    def seed(self) -> int:
        return self.file.seed

    @property
    def priors(self) -> Mapping[str, Prior]:
        """The law of each uncertain parameter, field estimates included."""
        return self.inputs.priors

    @property
    def follows_programmes(self) -> bool:
        """Whether any section asks what happens over time."""
        return len(self.programmes) > 1 or self.has("period", "elimination", "compare", "areas")

    def has(self, *sections: str) -> bool:
        """Whether the file has any of these sections."""
        return any(name in self.document.data for name in sections)

    def programme_named(self, name: str) -> Programme:
        if name not in self.programmes:
            raise EndemicaError(
                _('There is no programme "{name}".', name=name), suggest(name, self.programmes)
            )
        return self.programmes[name]

    def measure_named(self, name: str) -> Measure:
        if name not in self.measures:
            raise EndemicaError(
                _('There is no measure "{name}".', name=name), suggest(name, self.measures)
            )
        return self.measures[name]

    def caption(self, measure: Measure) -> str:
        return file_text(self.file.measures[measure.name].label) or measure.name

    def path(self, name: str) -> Path:
        """A file that the study names."""
        return self.source.parent / name

    def rng(self, purpose: str) -> np.random.Generator:
        """Random numbers that depend on the seed and the purpose, and on nothing else."""
        return np.random.default_rng([self.seed, zlib.crc32(purpose.encode())])

    def values(self, given: Values | None = None) -> dict[str, float | Floats]:
        """The central values with `given` in their place, and the expressions worked out again."""
        return self.inputs.values(given)

    def start_of(self, values: Values) -> Floats | None:
        """Each run's state at the start of the period; None for the model's initial state."""
        if self.lead_in is not None:
            return self.lead_in(values)
        if not self.period.from_equilibrium:
            return None
        own = {name: value for name, value in values.items() if name in self.plain.defaults}
        return endemic_equilibrium(self.plain, own).states
