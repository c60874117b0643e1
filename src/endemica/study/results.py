"""What a study found. A section that the file does not have is None."""

from dataclasses import dataclass, field

import pandas as pd

from endemica.study.choices import Choices
from endemica.study.core.definition import Study
from endemica.study.core.sample import Sample
from endemica.study.core.trajectories import Trajectories
from endemica.study.sections.areas.country import Country
from endemica.study.sections.budget.plans import Plans
from endemica.study.sections.calibrate.fit import Fitted
from endemica.study.sections.elimination.outlook import Outlooks
from endemica.study.sections.parameters.estimates import Estimates
from endemica.study.sections.threshold.alternatives import Alternative, alternatives_table
from endemica.study.sections.threshold.nomograms import Nomogram
from endemica.study.sections.threshold.thresholds import Thresholds


@dataclass(frozen=True, eq=False)
class Results:
    """`study` and `sample` are as calibration left them."""

    study: Study
    sample: Sample
    estimates: Estimates
    thresholds: Thresholds | None = None
    nomograms: tuple[Nomogram, ...] = ()
    alternatives: tuple[Alternative, ...] = ()
    trajectories: Trajectories | None = None
    outlooks: Outlooks | None = None
    fitted: Fitted | None = None
    country: Country | None = None
    plans: Plans | None = None
    choices: Choices = field(default_factory=Choices)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Each table by the name of its file."""
        tables = self.estimates.tables()
        if self.thresholds is not None:
            tables |= self.thresholds.tables()
        if self.alternatives:
            tables["alternatives"] = alternatives_table(self.alternatives)
        if self.plans is not None:
            tables |= self.plans.tables()
        if self.country is not None:
            tables |= self.country.tables()
        if self.trajectories is not None:
            tables |= self.trajectories.tables()
        if self.outlooks is not None:
            tables |= self.outlooks.tables()
        if self.fitted is not None:
            tables |= self.fitted.tables()
        return tables | self.choices.tables()
