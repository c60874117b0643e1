"""The keys of `[sensitivity]`."""

from pydantic import Field

from endemica.study.sections.compare.result import ResultEntry


class SensitivityEntry(ResultEntry):
    """The tornado and the Sobol indices of a result."""

    runs: int | None = Field(
        default=None,
        ge=16,
        le=2**17,
        description="Points of the Sobol design, rounded up to a power of 2.",
    )
