"""The keys of a model file, format 1."""

from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator

from endemica.common import limits
from endemica.common.language import _
from endemica.common.message import EndemicaError
from endemica.model.scope import too_many_states
from endemica.model.validation import Entry, Scalar, Texts, number_or_text


def _values(value: Any) -> Any:
    if isinstance(value, list):
        return [_values(each) for each in value]
    if isinstance(value, dict):
        return {level: _values(each) for level, each in value.items()}
    return number_or_text(value)


def _levels(value: Any) -> list[str]:
    if type(value) is int and value > limits.STATES:
        raise too_many_states()
    if type(value) is int and value >= 1:
        return [str(level + 1) for level in range(value)]
    if isinstance(value, list) and value and all(type(x) in (str, int) for x in value):
        levels = [str(level).strip() for level in value]
        if len(set(levels)) == len(levels) and all(x and not set(x) & set("[],") for x in levels):
            return levels
    raise EndemicaError(
        _("A group needs distinct names, with no comma or square bracket in them."),
        _('List them, as in ["child", "adult"], or give their number.'),
    )


# One value, or one for each level of the entry's groups: in a list, or by name in a table.
Values = Annotated[
    Any, PlainValidator(_values, json_schema_input_type=float | str | list[Any] | dict[str, Any])
]
Levels = Annotated[list[str], PlainValidator(_levels, json_schema_input_type=int | list[str | int])]


class CompartmentEntry(Entry):
    """People or vectors in one state."""

    shorthand = "initial"

    initial: Values = Field(0.0, description="The number at the start: a number or an expression.")
    label: str = ""
    infected: bool = Field(False, description="Whether those in it carry the infection.")
    by: Texts = Field([], description="The groups that divide it.")


class ParameterEntry(Entry):
    """A number that a study or a command may change."""

    shorthand = "value"

    value: Values = Field(description='A number, or a text such as "3 weeks" or "2 / year".')
    unit: str | None = None
    min: Scalar | None = None
    max: Scalar | None = None
    label: str = ""
    symbol: str = ""
    source: str = Field("", description="Where the value comes from.")
    lever: bool | None = Field(None, description="False if no programme can change it.")
    by: Texts = Field([], description="Its groups. One group named twice makes a mixing matrix.")


class FlowEntry(Entry):
    """A movement between compartments. Without `from` or `to`, it crosses to the outside."""

    source: str | None = Field(None, alias="from")
    to: str | None = None
    rate: Scalar | None = Field(None, description="Per head of `from`, per unit of time.")
    probability: Scalar | None = Field(None, description="In a chain: per head, per step.")
    total: Scalar | None = Field(None, description="People per unit of time, or per step.")
    infects: bool = Field(False, description="Whether it counts as a generation in R0.")
    label: str = ""
    next: str | None = Field(None, description="A group: each level flows to the one after it.")
    between: str | None = Field(None, description="A group: each level flows to every other.")


class OutputEntry(Entry):
    """A quantity to report."""

    shorthand = "value"

    value: Scalar | None = Field(None, description="An expression.")
    cumulative: str | None = Field(None, description="A flow or expression, summed over time.")
    label: str = ""
    unit: str = ""


class ModelFile(Entry):
    """An Endemica model."""

    format: Literal[1]
    title: str = ""
    description: str = ""
    source: str = ""
    limits: Texts = Field([], description="What the model cannot tell. Reports repeat these.")
    time_unit: str = Field(description="hour, day, week, month or year.")
    step: Scalar | None = Field(None, description='Makes the model a chain: "21 days".')
    groups: dict[str, Levels] = {}
    compartments: dict[str, CompartmentEntry]
    parameters: dict[str, ParameterEntry] = {}
    formulas: dict[str, Scalar] = {}
    flows: dict[str, FlowEntry]
    outputs: dict[str, OutputEntry] = {}
