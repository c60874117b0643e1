"""What `excess` says beside its figures."""

from collections.abc import Sequence

from endemica.common.language import N_, _
from endemica.common.message import S_
from endemica.surveillance.epidemic_years import naming, widespread
from endemica.surveillance.excess.estimate import AreaExcess
from endemica.surveillance.watch.words import named

_REASONS = {
    "not reported": N_("Nothing was reported in the span."),
    "wrong frequency": N_("The periods are too long for the method."),
    "too little history": N_(
        "The baseline needs three years, with every season of the span in them."
    ),
}


def cautions(areas: Sequence[AreaExcess]) -> list[str]:
    """The areas with no result, or with one that covers less than it seems to."""
    found = []
    for reason in dict.fromkeys(area.reason for area in areas if area.reason):
        names = named([area.name for area in areas if area.reason == reason])
        found.append(_("No result: {names}. {why}", names=names, why=_(_REASONS[reason])))
    if any(area.too_much_excluded for area in areas):
        found.append(S_("{exclude} leaves too little of the baseline."))
    if any(area.cut for area in areas):
        found.append(S_("{since} cuts off the start of the baseline."))
    done = [area for area in areas if not area.reason]
    if (moved := [area for area in done if area.epidemics]) and widespread(len(moved), len(done)):
        found.append(
            S_(
                "Figures far above those of other years, in {years}, are in the baseline and "
                "distort the excess: {names}. If that was an epidemic, leave it out with "
                "{exclude}.",
                names=named([area.name for area in moved]),
                **naming([area.epidemics for area in moved]),
            )
        )
    if gaps := [area.name for area in done if (area.span != area.counted).any()]:
        found.append(
            _(
                "Part of the span was not reported, and is left out of both the observed and "
                "the expected: {names}.",
                names=named(gaps),
            )
        )
    if low := [area.name for area in done if area.doubtful]:
        found.append(
            _(
                "Some periods of the span look incomplete, so the excess may be too low: {names}.",
                names=named(low),
            )
        )
    if sunk := [area.name for area in done if (area.expected[area.counted] < 0).any()]:
        found.append(
            _(
                "The trend takes the baseline below zero, so the excess is too high: {names}.",
                names=named(sunk),
            )
        )
    return found
