"""The options of `estimate`, and of a study's `[estimate.NAME]`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated

from endemica.common.language import N_
from endemica.options.declaration import Argument, Option, Options
from endemica.options.tables import BY, TableOptions

Text = str | None
Columns = str | Sequence[str] | None
Number = float | str | None


@dataclass(frozen=True, kw_only=True)
class _Estimators:
    """Each kind takes those that its reader lists as `OPTIONS`."""

    kind: Annotated[
        str, Argument(N_("One of: transitions, age-prevalence, entomology, pathway."), "KIND")
    ] = field(kw_only=False)
    id: Annotated[
        Columns,
        Option(N_("Transitions: the column that names each person. May be repeated."), "COL"),
    ] = None
    date: Annotated[
        Text, Option(N_("Transitions: the column of dates, days or visit numbers."), "COL")
    ] = None
    result: Annotated[
        Text, Option(N_("Each person's result: positive or negative, 1 or 0, or a density."), "COL")
    ] = None
    method: Annotated[
        Text,
        Option(
            N_("Transitions: one likelihood (the default), or month by month."), "pooled|monthly"
        ),
    ] = None
    positive: Annotated[
        Text, Option(N_("The number positive: people, or mosquitoes with sporozoites."), "COL")
    ] = None
    negative: Annotated[Text, Option(N_("The number of people negative."), "COL")] = None
    tested: Annotated[
        Text, Option(N_("The number tested: people, or mosquitoes for sporozoites."), "COL")
    ] = None
    turned_positive: Annotated[
        Text, Option(N_("Transitions: the negatives who were positive at the next survey."), "COL")
    ] = None
    turned_negative: Annotated[
        Text, Option(N_("Transitions: the positives who were negative at the next survey."), "COL")
    ] = None
    days: Annotated[
        Number,
        Option(N_("The days between two surveys, or that each doctor adds to the delay."), "N"),
    ] = None
    age: Annotated[
        Columns,
        Option(
            N_("Ages: the column of ages or bands. Give it twice for a band's two ends."), "COL"
        ),
    ] = None
    curve: Annotated[
        Text,
        Option(N_("Ages: muench, ross, macdonald or dietz. By default they are compared."), "NAME"),
    ] = None
    ages: Annotated[
        Text,
        Option(
            N_("Ages: bare numbers are exact, completed, or upper or lower ends of bands."), "VALUE"
        ),
    ] = None
    age_unit: Annotated[Text, Option(N_("Ages: years, months, weeks or days."), "VALUE")] = None
    max_age: Annotated[
        Number, Option(N_("Ages: leave out those above this age, in years."), "N")
    ] = None
    oldest: Annotated[
        Number, Option(N_("Ages: the age in years at which a band such as 15+ ends."), "N")
    ] = None
    prevalence: Annotated[
        Text, Option(N_("Ages: the column of prevalences, if positives are not counted."), "COL")
    ] = None
    limit: Annotated[
        Number,
        Option(
            N_("Ages: the prevalence at which the curve levels off, to fit a straight line."), "N"
        ),
    ] = None
    caught: Annotated[Text, Option(N_("Entomology: the mosquitoes caught biting."), "COL")] = None
    person_nights: Annotated[
        Number,
        Option(N_("Entomology: the person-nights of each catch, or one number for all."), "COL"),
    ] = None
    biting_rate: Annotated[
        Text, Option(N_("Entomology: bites per person, if the catch is not counted."), "COL")
    ] = None
    parous: Annotated[Text, Option(N_("Entomology: the parous mosquitoes."), "COL")] = None
    dissected: Annotated[
        Text, Option(N_("Entomology: the mosquitoes dissected for parity."), "COL")
    ] = None
    parous_rate: Annotated[
        Text, Option(N_("Entomology: the parous share, if it is not counted."), "COL")
    ] = None
    survival: Annotated[Text, Option(N_("Entomology: a published daily survival."), "COL")] = None
    sporozoite_rate: Annotated[
        Text, Option(N_("Entomology: the share with sporozoites, if it is not counted."), "COL")
    ] = None
    human_meals: Annotated[
        Text, Option(N_("Entomology: the blood meals taken on people."), "COL")
    ] = None
    meals: Annotated[Text, Option(N_("Entomology: the blood meals identified."), "COL")] = None
    human_blood_index: Annotated[
        Number,
        Option(
            N_("Entomology: the share of meals taken on people: its column, or a number."), "COL"
        ),
    ] = None
    cycle: Annotated[
        Number, Option(N_("Entomology: the days between two blood meals, or their column."), "N")
    ] = None
    sporogony: Annotated[
        Number,
        Option(N_("Entomology: the days that the parasite takes to mature in the mosquito."), "N"),
    ] = None
    exposure: Annotated[
        Number, Option(N_("Entomology: the bites a person gets for each bite on a collector."), "N")
    ] = None
    doctors: Annotated[
        Text, Option(N_("Pathway: the number of doctors seen, the programme's included."), "COL")
    ] = None
    count: Annotated[
        Columns,
        Option(N_("Ages, pathway: the people in each row. Repeat it to add columns up."), "COL"),
    ] = None
    failure: Annotated[
        Number, Option(N_("Pathway: the share of contacts outside the programme that fail."), "N")
    ] = None
    better_failure: Annotated[
        Number, Option(N_("Pathway: that share with a better test."), "N")
    ] = None


@dataclass(frozen=True, kw_only=True)
class EstimateOptions(TableOptions, _Estimators, Options):
    by: Annotated[Columns, BY] = None
