"""`endemica.estimate`: rates from field data."""

import pandas as pd

from endemica.api.public import noted, public
from endemica.field.fit import fit_field, to_frame
from endemica.options.declaration import keywords
from endemica.options.estimate import EstimateOptions


@public(EstimateOptions)
@noted
def estimate(options: EstimateOptions, notes: list[str]) -> pd.DataFrame:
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
    given = keywords(options, EstimateOptions)
    del given["lang"]
    return to_frame(fit_field(options.kind, options.file, **given))
