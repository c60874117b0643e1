"""Tables of the doctors that patients saw: counts of patients, or one row for each."""

import re
from collections.abc import Iterator

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.formats import listing
from endemica.common.language import _
from endemica.common.limits import CONTACTS
from endemica.common.message import S_, EndemicaError, Setting, note, warn
from endemica.field import cells
from endemica.field.cells import Groups, count_names, names
from endemica.field.pathway.delays import Assumptions, fit_pathway
from endemica.field.result import Fit
from endemica.options.estimate import EstimateOptions
from endemica.tables.names import as_list
from endemica.tables.table import Table

OPTIONS = names("failure, better_failure, days, doctors, count")
_DOCTORS = count_names(
    "doctors, doctors seen, contacts, contact, providers, providers seen, consultations, visits,"
    "médecins, médecins consultés, médecins vus, prestataires"
)
_PATIENTS = (
    *count_names("patients, cases, people, malades, cas"),
    *names("count, n, frequency, freq, total, effectif, nombre"),
)
_OR_MORE = re.compile(r"(?:>=|≥) ?([0-9]+)|([0-9]+) ?(?:\+|(?:or|and|ou|et) (?:more|over|plus))")
_MOST_FAILURE = 0.95


def fits(table: Table, groups: Groups, options: EstimateOptions) -> Iterator[Fit]:
    share = cells.amount("failure", options.failure, _MOST_FAILURE)
    if share is None:
        raise EndemicaError(
            _("The share of contacts that fail cannot be estimated from these counts."),
            S_(
                "Give it with {failure}. Dye took {example} for Bangalore.",
                example=Setting("failure", 0.7),
            ),
        )
    better = cells.amount("better_failure", options.better_failure, share, least=-1e-12)
    assumed = Assumptions(share, better, cells.amount("days", options.days, 1000))
    seen, or_more = _doctors(table, table.require("doctors", options.doctors, _DOCTORS))
    # Without repeats, the rows are surely not patients.
    tallied = all(len(np.unique(seen[rows])) == len(rows) for rows in groups.values())
    totals = as_list(options.count) or as_list(table.find("count", None, _PATIENTS, tallied))
    if totals:
        patients = cells.added_counts(table, totals)
        cure = _("Write the number of patients, or 0 if there were none.")
        cells.refuse(table, np.isnan(patients) & ~np.isnan(seen), totals[0], cure)
    else:
        note(S_("With no column for {count}, each row was read as one patient."))
        patients = np.ones(len(table))
    kept = cells.complete(table, seen, patients)
    for group in groups.values():
        rows = group[kept[group]]
        contacts = np.rint(seen[rows]).astype(int) - 1
        tally = np.bincount(contacts, patients[rows], int(np.nanmax(seen))).astype(float)
        if totals and (absent := set(range(contacts.max(initial=0))) - set(contacts.tolist())):
            shown = listing(str(contact + 1) for contact in sorted(absent))
            warn(
                _("No patient was counted for these numbers of doctors: {numbers}.", numbers=shown)
            )
        yield fit_pathway(tally, assumed, or_more=or_more)


def _doctors(table: Table, column: str) -> tuple[Floats, bool]:
    """The doctors seen in each row, and whether the largest number is open, as in `7+`."""
    found = [_OR_MORE.fullmatch(text.lower()) for text in table.texts(column)]
    seen = np.array([float(each[1] or each[2]) if each else np.nan for each in found])
    or_more = ~np.isnan(seen)
    seen[~or_more] = cells.counts(table.select(~or_more), column)
    cure = _(
        "Count the doctors seen from 1 to {most}, the programme's own included.", most=CONTACTS
    )
    cells.refuse(table, (seen < 1) | (seen > CONTACTS), column, cure)
    if or_more.any():
        cure = _("Only the last class may be open, and no other may overlap it.")
        cells.refuse(table, (seen >= seen[or_more].min() + or_more), column, cure)
    return seen, bool(or_more.any())
