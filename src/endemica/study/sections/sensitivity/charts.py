"""The tornado chart."""

from collections.abc import Sequence

import numpy as np

from endemica.analysis.sensitivity.indices import Swing
from endemica.common.formats import between
from endemica.common.language import _
from endemica.report import charts
from endemica.report.page import Chart
from endemica.report.words import rounded
from endemica.study.core.definition import Study
from endemica.study.core.words import quantity
from endemica.study.sections.compare.subject import Subject
from endemica.study.sections.sensitivity.indices import Sensitivity


def tornado(study: Study, found: Sensitivity, swings: Sequence[Swing], subject: Subject) -> Chart:
    labels = [
        f"{charts.wrap(quantity(study.plain, each.name).caption, 48)}\n"
        f"({between(rounded(each.low), rounded(each.high))})"
        for each in swings
    ]
    central, rows = found.central * subject.scale, np.arange(len(swings))
    ends = np.array([(each.at_low, each.at_high) for each in swings]).T * subject.scale

    def draw(axes: charts.Axes) -> None:
        sides = ((_("at its low"), charts.BLUE, -0.17), (_("at its high"), charts.ORANGE, 0.17))
        for end, (label, colour, shift) in zip(ends, sides, strict=True):
            axes.barh(rows + shift, end - central, 0.34, left=central, color=colour, label=label)
        axes.axvline(central, color=charts.INK, linewidth=1)
        axes.set_yticks(rows, labels)
        axes.invert_yaxis()
        axes.use_sticky_edges = False
        axes.locator_params(axis="x", nbins=5)
        axes.set_xlabel(subject.heading)

    alt = _("The result with each uncertain value in turn at the ends of its 95% interval.")
    joint = _("Values that were estimated together move together.")
    together = any(len(share.names) > 1 for share in found.shares)
    widest = _("The widest bar is that of {name}.", name=labels[0].replace("\n", " "))
    drawing = charts.one_panel(draw, 1.3 + 0.48 * len(swings), grid="x")
    return Chart("tornado", drawing, f"{alt} {joint}" if together else alt, f"{alt} {widest}")
