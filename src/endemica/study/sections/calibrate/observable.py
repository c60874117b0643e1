"""What the model gives for one `observe` entry to be compared with."""

import math
import re
from dataclasses import dataclass, replace

from endemica.common.formats import number, percent
from endemica.common.language import _, file_text
from endemica.common.message import S_, EndemicaError, muted, warn
from endemica.engine.evaluate import Evaluator
from endemica.model.definition import Model, Output
from endemica.model.expr import FLOWS, Expr, base_name, names_in
from endemica.model.extend import expression
from endemica.model.syntax import NAME
from endemica.model.units import read_unit
from endemica.options.declaration import choice
from endemica.study.core.definition import Study
from endemica.study.core.inputs import read_amount
from endemica.study.sections.calibrate.columns import Kind, kind_of, unclear_keys
from endemica.study.sections.calibrate.schema import ObserveEntry
from endemica.tables.time.periods import FREQUENCIES


@dataclass(frozen=True, eq=False)
class Observable:
    """A `value` in `unit`, which is per `base` people.

    A `running` one is a total to date. A `flowing` one is a rate that has to be summed over time.
    Any `rate` can only have been measured over some time.
    """

    value: Expr
    caption: str
    unit: str = ""
    base: float = 1.0
    share: bool = False
    running: bool = False
    flowing: bool = False
    rate: bool = False

    @property
    def summed(self) -> bool:
        """Whether an observation of it is a total over an interval."""
        return self.running or self.flowing


def read_observable(model: Model, entry: ObserveEntry, kind: Kind) -> Observable:
    found = _named(model, entry.output.strip(), kind)
    counters = {counter.name for counter in model.counters}
    reported = found.value
    if entry.reporting is not None:
        reported = reported * read_amount(model, entry.reporting)
    # A binomial share is per person.
    binomial = kind == "share" and entry.likelihood in (None, "binomial")
    return replace(
        found,
        value=reported / found.base if binomial else reported,
        base=1.0 if binomial else found.base,
        share=binomial or found.share or (kind == "share" and found.base == 1),
        caption=file_text(entry.label) or found.caption,
        running=kind != "share" and not counters.isdisjoint(names_in([reported], "state")),
    )


def check_suits(entry: ObserveEntry, observable: Observable) -> None:
    kind = kind_of(entry)[0]
    if kind == "count" and not entry.population and (observable.share or observable.base != 1):
        if entry.count is None:
            raise unclear_keys()
        raise EndemicaError(
            _('"{name}" is per head of population, but count is a number.', name=entry.output),
            _("Add population, with the column of the people among whom they were counted."),
        )
    if (entry.cumulative or entry.interval is not None) and not observable.summed:
        raise EndemicaError(
            _('"{name}" is compared at each time, not counted over intervals.', name=entry.output),
            _("Leave out cumulative and interval, or observe a cumulative output."),
        )
    if isinstance(entry.per, float) and not 0 < entry.per < math.inf:
        raise EndemicaError(
            _("{key} cannot be {value}.", key="per", value=number(entry.per)),
            _("Add per = 100 if the column holds percentages."),
        )
    if isinstance(entry.per, str):
        choice("per", entry.per, FREQUENCIES[1:])
    adds_up = kind == "share" or (kind == "count" and observable.summed and not entry.population)
    if isinstance(entry.per, str) and not adds_up:
        raise EndemicaError(
            _("Only new cases, or positive and tested, can be added up into longer periods."),
            S_("Leave out {per}."),
        )


def check_reporting(study: Study, entry: ObserveEntry) -> None:
    """A share a little above 1 may be meant, for cases that are wrongly diagnosed."""
    if entry.reporting is None:
        return
    with muted():
        amount = read_amount(study.plain, entry.reporting)
    share = float(Evaluator(study.plain, [amount])(study.values())[0][0])
    if 0 < share <= 1 or math.isnan(share):
        return
    problem = _("reporting is {value}, but a share is above 0 and at most 1.", value=number(share))
    if not 2 <= share <= 100:
        cure = _("To multiply by anything else, do so in output.")
    else:
        cure = _(
            "For {percent}, write {share}.", percent=percent(share / 100), share=f"{share / 100:g}"
        )
    if (share <= 0 or 2 <= share <= 100) and not names_in([amount], "parameter"):
        raise EndemicaError(problem, cure)
    warn(problem, cure)


def _named(model: Model, text: str, kind: Kind) -> Observable:
    if outputs := [each for each in model.outputs if each.name == text.replace(", ", ",")]:
        return _of_output(model, outputs[0], kind)
    compartments = [x for x in model.compartments if text in (x.name, base_name(x.name))]
    if compartments:
        caption = compartments[0].caption if len(compartments) == 1 else text
        return Observable(model.quantity(text), caption)
    counted = any(x.counts and base_name(x.name) == text for x in model.outputs)
    if counted or (re.fullmatch(NAME, text) and text not in model.scope.names):
        return Observable(model.quantity(text), text)
    divided = text in model.scope.names and model.scope.names[text].axes
    is_flow = any(base_name(each.name) == text for each in model.flows)
    value = expression(model, f"sum({text})" if divided and is_flow else text)
    if kind == "count" and value.uses & FLOWS:
        return Observable(value, text, flowing=True)
    return Observable(model.inline([value])[0], text, rate=bool(value.uses & FLOWS))


def _of_output(model: Model, output: Output, kind: Kind) -> Observable:
    unit = read_unit(output.unit, model.clock)
    base = round(1 / unit.scale, 9)
    found = Observable(output.value, output.caption, file_text(output.unit), base, unit.share)
    if kind != "count" or output.cumulative:
        return replace(found, rate=unit.power == -1)
    if unit.power == -1:
        per_people = _("per {base}", base=number(base)) if base > 1 else ""
        return replace(found, value=output.value * unit.size, unit=per_people, flowing=True)
    if output.unit or "[" in output.name or not expression(model, output.name).uses & FLOWS:
        return found
    if re.search(r"\b[0-9]", output.text):
        raise EndemicaError(
            _(
                'The output "{name}" is a rate, but its unit of time is not given.',
                name=output.name,
            ),
            _('Give it a unit in the model, such as unit = "1/week", or observe a cumulative one.'),
        )
    return replace(found, value=expression(model, output.name), flowing=True)
