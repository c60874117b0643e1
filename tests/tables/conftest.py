import math
import textwrap

import pytest

import endemica
from endemica.common.message import EndemicaError


@pytest.fixture
def file(write):
    """A synthetic table written out from an indented text."""
    return lambda text, name="table.csv": write(name, textwrap.dedent(text).lstrip("\n"))


@pytest.fixture
def counts():
    """`tidy` as {area: {period: count or None}}."""

    def counts(source, **options):
        found = {}
        for row in endemica.tidy(source, **options).itertuples():
            value = None if math.isnan(row.observed) else row.observed
            found.setdefault(row.area, {})[row.period] = value
        return found

    return counts


@pytest.fixture
def notes():
    """All that `tidy` says about a file."""
    return lambda source, **options: "\n".join(endemica.tidy(source, **options).attrs["notes"])


@pytest.fixture
def refusal():
    """The message with which `tidy` refuses a file."""

    def refusal(source, **options):
        with pytest.raises(EndemicaError) as caught:
            endemica.tidy(source, **options)
        return str(caught.value)

    return refusal
