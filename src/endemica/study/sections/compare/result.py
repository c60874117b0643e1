"""One result of a study, as a function of its parameters."""

from dataclasses import dataclass, replace

import numpy as np
from pydantic import Field

from endemica.analysis.steady.reproduction import reproduction_number
from endemica.analysis.thresholds.targets import R0
from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.common.message import EndemicaError, suggest
from endemica.model.validation import Entry
from endemica.model.values import Values, count_runs
from endemica.planning.cost_model import CostModel, Criterion, appraise
from endemica.planning.programmes import BASELINE, Programme
from endemica.study.core.context import Context
from endemica.study.core.costs import COST, means_cost, read_cost_model
from endemica.study.core.definition import Study
from endemica.study.core.faults import isolated
from endemica.study.sections.compare.comparison import Comparison


class ResultEntry(Entry):
    """What a programme averts of an output; for the baseline, the output itself."""

    output: str | None = Field(default=None, description='An output, "cost" or "R0".')
    programme: str | None = Field(default=None, description="The programme whose effect is taken.")


@dataclass(frozen=True, eq=False)
class Result:
    """What `programme` averts of `output`, or its extra cost; for the baseline, the amount itself.

    R0 has no cost model. Until the programmes are compared, `programme` may be None.
    """

    output: str
    cost_model: CostModel | None
    programme: Programme | None

    @property
    def criterion(self) -> Criterion | None:
        return self.cost_model.criteria[0] if self.cost_model and self.cost_model.criteria else None

    @property
    def is_difference(self) -> bool:
        return self.programme is not None and self.programme.name != BASELINE

    def chosen(self, comparison: Comparison | None) -> "Result":
        """By default, of the leading programme; if that is the baseline, of its nearest rival."""
        if self.programme is not None or self.cost_model is None or comparison is None:
            return self
        decision = comparison.decision
        price = decision.willingness
        merit = (decision.averted if price is None else decision.benefit(price)).mean(axis=1)
        best = decision.leader or 1 + int(merit[1:].argmax())
        return replace(self, programme=comparison.programmes[best])

    def at(self, study: Study, inputs: Values) -> Floats:
        """The result for each run of these parameters, with the others at their best guesses."""
        values = study.values(inputs)
        if self.cost_model is None:
            return np.broadcast_to(reproduction_number(study.plain, values).r0, count_runs(inputs))
        programmes = [study.programmes[BASELINE].measures]
        if self.programme is not None and self.is_difference:
            programmes.append(self.programme.measures)
        start = study.start_of(values)
        found = appraise(self.cost_model, programmes, study.period.length, values, start)
        if self.criterion is None:
            return np.asarray((found.extra_cost if self.is_difference else found.cost)[-1])
        return np.asarray((found.averted if self.is_difference else found.criteria)[0, -1])


def read_result(context: Context, section: str, entry: ResultEntry) -> Result:
    """The default output is the first criterion of `[compare]`."""
    study, cost_model, programme = context.study, context.costs, None
    with isolated(study.document, section, "programme"):
        programme = None if entry.programme is None else study.programme_named(entry.programme)
    with study.document.at(section, "output"):
        if entry.output is None:
            if cost_model is None:
                raise EndemicaError(
                    _('The key "{key}" is missing.', key="output"),
                    suggest("", [*(each.name for each in study.model.outputs), R0]),
                )
            return Result(cost_model.criteria[0].name, cost_model, programme)
        if means_cost(study, entry.output):
            return Result(COST, read_cost_model(study, []), programme)
        if entry.output != R0 or R0 in study.model.columns:
            return Result(entry.output, read_cost_model(study, [entry.output]), programme)
        if programme is not None:
            raise EndemicaError(
                _("R0 is that of the model without measures."), _("Leave out programme.")
            )
        return Result(R0, None, None)
