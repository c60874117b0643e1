"""`endemica.estimate`: rates from field data."""

import pandas as pd

from endemica.api.public import noted, public
from endemica.field.fit import fit_field, to_frame
from endemica.options.estimate import EstimateOptions


@public(EstimateOptions)
@noted
def estimate(options: EstimateOptions, notes: list[str]) -> pd.DataFrame:
    """Estimate rates, with 95% intervals, from a file or a frame of field data.

    Columns are guessed where that is safe; the options name them otherwise. By `kind`:

    - "transitions" gives `incidence` (h) and `recovery` (r) per day, from visits or from counts.
    - "age-prevalence" gives them per year.
    - "entomology" gives `biting_rate` (ma), `survival` (p), `sporozoite_rate` (s), `feeding_rate`
      (a), `inoculation_rate` and `vectorial_capacity`, as far as the columns allow.
    - "pathway" gives `cohort`, `share_reached`, `contacts` and `delay`, given `failure` and `days`;
      with `better_failure`, also `delay_cut`.

    Returns:
        `group`, `name`, `estimate`, `low`, `high`, `unit` and `note`. What cannot be estimated is
        NaN, with the reason in `note`; `high` is infinite where the data set no upper limit.
    """
    return to_frame(fit_field(options))
