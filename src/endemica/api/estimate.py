"""`endemica.estimate`: rates from field data."""

from collections.abc import Sequence

import pandas as pd

from endemica.common.errors import speaking
from endemica.common.notes import collecting
from endemica.field.fit import fit_field, to_frame
from endemica.tables.read import Source, Where

_NOT_OPTIONS = ("kind", "file", "lang")


def estimate(
    kind: str,
    file: Source,
    *,
    by: str | Sequence[str] | None = None,
    where: Where = None,
    sheet: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    id: str | Sequence[str] | None = None,
    date: str | None = None,
    result: str | None = None,
    method: str | None = None,
    positive: str | None = None,
    negative: str | None = None,
    tested: str | None = None,
    turned_positive: str | None = None,
    turned_negative: str | None = None,
    days: float | str | None = None,
    age: str | Sequence[str] | None = None,
    curve: str | None = None,
    ages: str | None = None,
    age_unit: str | None = None,
    max_age: float | str | None = None,
    oldest: float | str | None = None,
    prevalence: str | None = None,
    limit: float | str | None = None,
    caught: str | None = None,
    person_nights: float | str | None = None,
    biting_rate: str | None = None,
    parous: str | None = None,
    dissected: str | None = None,
    parous_rate: str | None = None,
    survival: str | None = None,
    sporozoite_rate: str | None = None,
    human_meals: str | None = None,
    meals: str | None = None,
    human_blood_index: float | str | None = None,
    cycle: float | str | None = None,
    sporogony: float | str | None = None,
    exposure: float | str | None = None,
    doctors: str | None = None,
    count: str | Sequence[str] | None = None,
    failure: float | str | None = None,
    better_failure: float | str | None = None,
    lang: str | None = None,
) -> pd.DataFrame:
    """Estimate rates, with 95% intervals, from a file or a frame of field data.

    Columns are guessed where that is safe; the options name them otherwise. Each `kind` takes
    `by`, `where`, `sheet`, `decimal` and `dates`, and its own options:

    - "transitions" gives `incidence` (h) and `recovery` (r) per day, from visits (`id`, `date`,
      `result`) or from counts (`negative`, `turned_positive`, `positive`, `turned_negative`,
      `days`). `method` is "pooled" or "monthly". Numbered visits are `days` apart.
    - "age-prevalence" gives them per year, from `age` with `positive` and `tested` (or
      `negative`), with `result` (and `count`), or with `prevalence`.
      `curve` is "muench", "ross", "macdonald" or
      "dietz"; without it they are compared. `ages`, `age_unit`, `oldest` and `max_age` say how to
      read ages. With `limit`, a straight line is fitted, which needs no counts.
    - "entomology" gives `biting_rate` (ma), `survival` (p), `sporozoite_rate` (s), `feeding_rate`
      (a), `inoculation_rate` and `vectorial_capacity`, as far as the columns allow: `caught` and
      `person_nights`, `parous` and `dissected`, `positive` and `tested`, `human_meals` and
      `meals`; or the rates `biting_rate`, `parous_rate`, `survival`, `sporozoite_rate` and
      `human_blood_index`. `cycle` and `sporogony` are in days; `exposure` scales the bites.
    - "pathway" gives `cohort`, `share_reached`, `contacts` and `delay`, from `doctors` and
      `count`, given `failure` and `days`; with `better_failure`, also `delay_cut`.

    Returns the columns `group`, `name`, `estimate`, `low`, `high`, `unit` and `note`. What cannot
    be estimated is NaN, with the reason in `note`; `high` is infinite where the data set no upper
    limit. Guesses and warnings are in `attrs["notes"]`, worded in `lang`, "en" or "fr".
    """
    options = {name: value for name, value in locals().items() if name not in _NOT_OPTIONS}
    with speaking(lang), collecting() as notes:
        frame = to_frame(fit_field(kind, file, **options))
    frame.attrs["notes"] = notes
    return frame
