"""The base of every kind's parameters, and the field types that kinds share."""

from collections.abc import Mapping
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from flowatlas_core.errors import InputError, quoted


def _integer_as_text(value: object) -> object:
    return str(value) if type(value) is int else value


NodeId = Annotated[str, BeforeValidator(_integer_as_text, json_schema_input_type=str | int)]
Count = Annotated[int, Field(ge=1, le=2**31 - 1)]
Probability = Annotated[float, Field(ge=0, le=1)]
Name = Annotated[str, Field(min_length=1, max_length=200)]
Item = TypeVar("Item")


def _refuse_repeats(items: list[Item]) -> list[Item]:
    seen = set()
    for item in items:
        if item in seen:
            raise InputError(f"{quoted(item)} is listed twice. List it once.")
        seen.add(item)
    return items


Distinct = Annotated[list[Item], AfterValidator(_refuse_repeats)]


class Parameters(BaseModel):
    """Parameters that refuse what is unknown and what does not apply.

    A field's docstring is its description in OpenAPI. A dump holds every default that applies
    and nothing else, so it can be submitted again.
    """

    model_config = ConfigDict(
        extra="forbid",
        strict=True,
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
    )

    def inapplicable(self) -> Mapping[str, str]:
        """Map each field that the others make meaningless to words like "method 'given'"."""
        return {}

    @model_validator(mode="after")
    def _refuse_inapplicable(self) -> Self:
        for name, reason in self.inapplicable().items():
            if name in self.model_fields_set:
                raise InputError(f"'{name}' does not apply to {reason}. Leave it out.", field=name)
        return self

    @model_serializer(mode="wrap")
    def _omit_inapplicable(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        inapplicable = self.inapplicable()
        return {name: value for name, value in serialize(self).items() if name not in inapplicable}
