"""`endemica estimate`."""

from endemica.cli.printing import Frame, show
from endemica.common.language import N_, _
from endemica.options.estimate import EstimateOptions

OPTIONS = EstimateOptions
HELP = N_("Estimate rates from surveys, mosquito catches or patients' pathways.")
EXAMPLES = (
    "endemica estimate transitions visits.csv --by village",
    "endemica estimate age-prevalence survey.xlsx --curve muench",
    "endemica estimate entomology catches.csv --cycle 2.5 --sporogony 13",
    "endemica estimate pathway doctors.csv --failure 0.7 --days 11.5",
)
AFTER = {"format": "dates"}


def present(frame: Frame, options: EstimateOptions, format: str) -> None:
    if format == "table":
        repeated = (frame["note"] == frame["note"].shift()) & (frame["note"] != "")
        frame.loc[repeated, "note"] = _("As above.")
    show(frame, format)
