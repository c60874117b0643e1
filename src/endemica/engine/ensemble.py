"""The trajectories of many runs."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from endemica.common import limits
from endemica.common.arrays import Bools, Floats
from endemica.common.formats import number
from endemica.common.language import _
from endemica.common.message import EndemicaError, suggest, warn
from endemica.model.expr import base_name

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble:
    """`ensemble["I"]` is an array of runs by `times`. A run that `failed` holds NaN.

    `data` is names by times by runs, and `problem` says why the first failed run failed.
    """

    times: Floats
    names: tuple[str, ...]
    data: Floats
    failed: Bools
    problem: EndemicaError | None = None
    stochastic: bool = False
    warnings: tuple[str, ...] = ()

    @property
    def runs(self) -> int:
        return len(self.failed)

    def __getitem__(self, name: str) -> Floats:
        if name in self.names:
            return self.columns((name,))[0].T
        levels = [each for each in self.names if base_name(each) == name]
        raise KeyError(
            _('There is no "{name}" in these results.', name=name)
            + " "
            + suggest("" if levels else str(name), levels or self.names)
        )

    def columns(self, names: tuple[str, ...]) -> list[Floats]:
        """For each name, its times by runs."""
        return [self.data[self.names.index(name)] for name in names]

    def __contains__(self, name: object) -> bool:
        return name in self.names

    def __repr__(self) -> str:
        shown = ", ".join(self.names[:12]) + ", …" * (len(self.names) > 12)
        return f"Ensemble({self.runs} runs × {len(self.times)} times: {shown})"

    def to_frame(self) -> "pd.DataFrame":
        """A row for each run and time. `run` counts from 1; a lone run without chance has none."""
        import pandas as pd

        rows = np.array([column.T for column in self.columns(self.names)])
        frame = pd.DataFrame(rows.reshape(len(rows), -1).T, columns=list(self.names), copy=False)
        if self.runs > 1 or self.stochastic:
            frame.insert(0, "run", np.repeat(np.arange(1, self.runs + 1), len(self.times)))
        frame.insert(0, "time", np.tile(self.times, self.runs))
        return frame

    def checked(self) -> "Ensemble":
        """Raise the problem if every run failed, and state it if some did."""
        if self.problem is not None and self.failed.all():
            raise self.problem
        if self.problem is not None:
            warn(
                _(
                    "Runs that failed and are left blank: {failed} of {runs}. The first is run "
                    "{first}. {problem}",
                    failed=number(self.failed.sum()),
                    runs=number(self.runs),
                    first=int(self.failed.argmax()) + 1,
                    problem=" ".join(str(self.problem).splitlines()),
                )
            )
        return self


def check_size(names: int, times: int, runs: int) -> None:
    """Refuse results that would not fit in a laptop's memory."""
    if names * times * runs > limits.RESULT_VALUES:
        raise EndemicaError(
            _(
                "{runs} runs of {times} times and {names} columns make more than {limit} values.",
                runs=number(runs),
                times=number(times),
                names=number(names),
                limit=number(limits.RESULT_VALUES),
            ),
            _("Ask for fewer runs or columns, or for more time between rows."),
        )
