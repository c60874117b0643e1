"""The keys of `[threshold]`."""

from pydantic import Field

from endemica.model.validation import Entry, Scalar, Texts


class NomogramEntry(Entry):
    """A quantity against one parameter, with a curve for each of some values of another."""

    of: str = Field(default="R0", description="R0, or an output at equilibrium.")
    against: str = Field(description="A parameter; or with `vary`, an output at equilibrium.")
    vary: str | None = Field(
        default=None, description="The parameter to vary, when `against` is an output."
    )
    low: Scalar | None = Field(default=None, description="The varied parameter's lowest value.")
    high: Scalar | None = Field(default=None, description="Its highest value.")
    curves: dict[str, list[Scalar]] = Field(
        default={}, description="One other parameter, and its value on each curve."
    )


class ThresholdEntry(Entry):
    """How far each lever must move, alone, to meet a target."""

    target: Texts = Field(
        default=["R0=1"],
        min_length=1,
        description='R0, or a level at equilibrium: "prevalence=5%". The first is the main one.',
    )
    levers: Texts = Field(
        default=[], description="The parameters to rank. By default, the model's levers."
    )
    trade_off: list[str] | None = Field(
        default=None,
        min_length=2,
        max_length=2,
        description="Two levers to change together. By default, the first two.",
    )
    nomograms: list[NomogramEntry] | None = Field(
        default=None, description="Charts to draw. By default, there are two."
    )
