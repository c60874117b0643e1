"""The patient's pathway to the public programme (Dye 2012), from the numbers of doctors seen.

At contact n, counted from 0, a patient goes to the programme with chance p₀ + nΔ. Elsewhere a share
f fails and tries again. Only the patients who reach the programme are counted.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import chdtrc

from endemica.common.arrays import Floats
from endemica.common.formats import number, percent
from endemica.common.language import _
from endemica.common.message import S_
from endemica.common.stats import Z95
from endemica.field.likelihood import Profile, Span
from endemica.field.result import DAYS, Estimate, Fit, Panel, PlotSeries, central, failed

# Dye's printed means are those of a geometric law cut off at the most doctors seen in Bangalore.
GEOMETRIC_CONTACTS = 7
_DRAWS = 8000


@dataclass(frozen=True)
class Assumptions:
    """What the counts cannot tell: the share who fail, now and with a better test, and the days
    that each contact adds."""

    failure: float
    better_failure: float | None = None
    days: float | None = None


def pathway(first: Floats, rise: Floats, failure: float, least: int = 0) -> tuple[Floats, Floats]:
    """The shares of a cohort that make each contact, and that reach the programme at it."""
    horizon = max(least, math.ceil(math.log(1e-9) / math.log(max(failure, 1e-9))))
    chance = np.clip(first[..., None] + rise[..., None] * np.arange(horizon), 0, 1)
    making = np.ones_like(chance)
    making[..., 1:] = np.cumprod((1 - chance[..., :-1]) * failure, axis=-1)
    return making, making * chance


def geometric_contacts(failure: float) -> float:
    """The mean number of contacts as Dye prints it, which ignores the move to the programme."""
    contacts = np.arange(GEOMETRIC_CONTACTS)
    return float(np.average(contacts + 1, weights=failure**contacts))


def fit_pathway(patients: Floats, assumed: Assumptions, *, or_more: bool = False) -> Fit:
    """`patients[i]` reached the programme at their contact number i + 1.

    With `or_more`, the last of them reached it then or later.
    """
    seen = float(patients.sum())
    method = _(
        "Dye's pathway, fitted by likelihood to {patients} patients, given that {failure} of "
        "contacts outside the programme fail.",
        patients=number(seen),
        failure=percent(assumed.failure),
    )
    blanks = _blanks(assumed)
    if np.count_nonzero(patients) < 3:
        reason = _("No estimate: it takes patients with three different numbers of doctors seen.")
        return failed(method, blanks, reason)
    patients = patients if or_more else np.trim_zeros(patients, "b")
    most = len(patients)

    def surface(first: Floats, rise: Floats) -> Floats:
        reaching = _classes(first, rise, assumed.failure, most, or_more) + 1e-300
        shares = reaching[..., :most] / reaching.sum(axis=-1, keepdims=True)
        return np.asarray(np.log(shares) @ patients)

    # A steeper change would leave nobody to reach the programme at the last contact seen.
    last = int(np.flatnonzero(patients)[-1])
    firsts, rises = (1e-9, 1 - 1e-9), (-1 / last, 1 / (last - 1))
    profile = Profile(surface, firsts, rises)
    rise_profile = profile.swapped(rises, firsts)
    first, rise = (np.array([x]) for x in profile.peak[:2])
    best = {name: float(x[0]) for name, x in _consequences(first, rise, assumed).items()}
    best["cohort"] = seen / max(best["share_reached"], 1e-300)
    best["unseen"] = best["cohort"] - seen
    expected = [
        best["cohort"] * _classes(first, rise, failure, most, or_more)[0]
        for failure in (assumed.failure, assumed.better_failure)
        if failure is not None
    ]
    panels = partial(_panels, patients, expected, or_more)
    # As p₀ and Δ shrink together the counts keep their shape, and the cohort grows without end.
    endless = surface(first * 1e-6, rise * 1e-6)[0] > profile.peak[2] - Z95**2 / 2
    if endless or max(first[0], abs(rise[0])) < 1e-4:
        reason = S_(
            "No estimate: with this share of failures the counts set no limit on the unseen "
            "cohort. There are too few patients, or {failure} is too low."
        )
        return failed(method, blanks, reason, panels)

    sampler = partial(_draws, rise_profile, seen, assumed)
    drawn = sampler(_DRAWS, np.random.default_rng(0))
    limits = {name: central(drawn[name], value) for name, value in best.items()}
    limits |= {"first_choice": profile.interval, "choice_rise": rise_profile.interval}
    estimates = tuple(_estimate(blank, best, limits) for blank in blanks)
    return Fit(method, estimates, sampler, _misfit(patients, expected[0]), panels)


def _classes(first: Floats, rise: Floats, failure: float, most: int, or_more: bool) -> Floats:
    """The shares of a cohort in each of the table's `most` classes, then beyond them."""
    reaching = pathway(first, rise, failure, most + 1)[1]
    reaching[..., most - or_more] += reaching[..., most - or_more + 1 :].sum(axis=-1)
    return reaching[..., : most - or_more + 1]


def _draws(
    rise_profile: Profile, seen: float, assumed: Assumptions, n: int, rng: np.random.Generator
) -> dict[str, Floats]:
    rise, first = rise_profile.draws(n, rng)
    drawn = _consequences(first, rise, assumed)
    # The patients missed before `seen` are reached, each with the same chance.
    unseen = rng.negative_binomial(seen, np.clip(drawn["share_reached"], 1e-9, 1)).astype(float)
    return drawn | {"unseen": unseen, "cohort": seen + unseen}


def _estimate(blank: Estimate, best: dict[str, float], limits: dict[str, Span]) -> Estimate:
    if blank.name not in best:
        return replace(blank, note=S_("Give the days that each contact adds with {days}."))
    if blank.name.endswith("_geometric"):
        remark = _("As Dye printed it: set by the failure share alone, not by the counts.")
        return replace(blank, value=best[blank.name], note=remark)
    low, high = limits[blank.name]
    return replace(blank, value=best[blank.name], low=low, high=high)


def _consequences(first: Floats, rise: Floats, assumed: Assumptions) -> dict[str, Floats]:
    found = {"first_choice": first, "choice_rise": rise}
    for test, failure in (("", assumed.failure), ("better_", assumed.better_failure)):
        if failure is not None:
            making, reaching = pathway(first, rise, failure)
            found[f"{test}share_reached"] = reaching.sum(axis=-1)
            found[f"{test}contacts"] = making.sum(axis=-1)
            found[f"{test}contacts_geometric"] = np.full(len(first), geometric_contacts(failure))
    for law in ("", "_geometric"):
        for test in ("", "better_"):
            if assumed.days is not None and f"{test}contacts" in found:
                found[f"{test}delay{law}"] = assumed.days * found[f"{test}contacts{law}"]
        if assumed.better_failure is not None:
            ratio = found[f"better_contacts{law}"] / found[f"contacts{law}"]
            found[f"delay_cut{law}"], found[f"speed_up{law}"] = 1 - ratio, 1 / ratio
    return found


def _blanks(assumed: Assumptions) -> list[Estimate]:
    labels = {
        "first_choice": _("share who go to the programme first"),
        "choice_rise": _("rise in that share at each contact"),
        "cohort": _("patients in all, seen or not"),
        "unseen": _("patients the programme never sees"),
        "share_reached": _("share of patients the programme sees"),
    }
    by_law = {"contacts": _("contacts per patient"), "delay": _("delay to diagnosis")}
    if assumed.better_failure is not None:
        labels["better_share_reached"] = _("share the programme sees with the better test")
        by_law |= {
            "better_contacts": _("contacts per patient with the better test"),
            "better_delay": _("delay to diagnosis with the better test"),
            "delay_cut": _("share of the delay that the better test cuts"),
            "speed_up": _("factor by which the better test speeds diagnosis"),
        }
    labels |= by_law
    for name, label in by_law.items():
        labels[f"{name}_geometric"] = _("{quantity} (geometric law)", quantity=label)
    return [
        Estimate(name, label, DAYS if name.removesuffix("_geometric").endswith("delay") else "")
        for name, label in labels.items()
    ]


def _misfit(patients: Floats, expected: Floats) -> tuple[str, ...]:
    observed = np.pad(patients, (0, len(expected) - len(patients)))
    large = expected >= 5
    seen, due = (np.r_[x[large], x[~large].sum()] for x in (observed, expected))
    pearson = ((seen - due) ** 2 / np.maximum(due, 1)).sum()
    freedom = int(large.sum() + (due[-1] >= 1)) - 3
    if freedom < 1 or chdtrc(freedom, pearson) >= 0.01:
        return ()
    return (_("The pathway does not fit these counts well: its estimates are doubtful."),)


def _panels(patients: Floats, expected: list[Floats], or_more: bool) -> tuple[Panel]:
    most = len(patients)
    x = np.arange(most, dtype=float)
    labels = _("fitted"), _("with the better test")
    panel = Panel(
        "pathway",
        _("Doctors seen by the patients who reached the programme"),
        _("Doctors seen"),
        _("Patients"),
        (PlotSeries(_("observed"), x, patients),),
        tuple(PlotSeries(label, x, y[:most]) for label, y in zip(labels, expected, strict=False)),
        (*map(str, range(1, most)), f"{most}{'+' * or_more}"),
    )
    return (panel,)
