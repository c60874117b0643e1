"""The ticks of an axis, written in the reader's language."""

from babel.dates import format_date
from matplotlib import ticker
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateFormatter, ConciseDateFormatter, num2date

from endemica.common.formats import fixed, number
from endemica.common.language import _, language


def localise(axis: Axis) -> None:
    """Take over the ticks that are left to Matplotlib."""
    formatter = axis.get_major_formatter()
    if isinstance(formatter, ticker.ScalarFormatter | ticker.LogFormatter):
        axis.set_major_formatter(Ticks())
    elif isinstance(formatter, AutoDateFormatter | ConciseDateFormatter):
        axis.set_major_formatter(_Dates())
    if isinstance(axis.get_minor_formatter(), ticker.LogFormatter):
        axis.set_minor_locator(ticker.NullLocator())
        axis.set_minor_formatter(ticker.NullFormatter())
        low, high = sorted(axis.get_view_interval())
        if type(axis.get_major_locator()) is ticker.LogLocator and high < 300 * low:
            few = ticker.MaxNLocator(5) if high < 5 * low else ticker.LogLocator(subs=(1, 2, 5))
            axis.set_major_locator(few)


class Ticks(ticker.Formatter):
    """Numbers in full, with no offset or power of ten set apart from them."""

    def __init__(self, *, percent: bool = False) -> None:
        self._percent = percent

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        scaled = [value * (100 if self._percent else 1) for value in values]
        span = max(scaled, default=0) - min(scaled, default=0)
        linear = self.axis is None or self.axis.get_scale() == "linear"  # type: ignore[union-attr]
        exact = (
            places
            for places in range(7)
            if all(abs(round(value, places) - value) <= 1e-6 * span for value in scaled)
        )
        decimals = next(exact, None) if linear and span < 1e15 else None
        if decimals is not None:
            texts = [fixed(value, decimals) for value in scaled]
        else:
            texts = [number(0 if linear and abs(v) < 1e-9 * span else v, 12) for v in scaled]
        return [_("{number}%", number=text) for text in texts] if self._percent else texts


class _Dates(Ticks):
    """Dates with no more detail than the ticks have."""

    def format_ticks(self, values: list[float]) -> list[str]:
        moments = num2date(values)  # type: ignore[no-untyped-call]
        days = [moment.date() for moment in moments]
        pattern = "d MMM\ny"
        if all(day.day == 1 for day in days):
            pattern = "y" if all(day.month == 1 for day in days) else "MMM\ny"
        return [format_date(day, pattern, locale=language()) for day in days]
