"""The fields of a form, made from a JSON Schema."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from flowatlas_worker.schemas import Schema, alternatives


@dataclass(frozen=True)
class FormField:
    """A field that is left empty is not sent, so that the service's default applies."""

    name: str
    description: str
    widget: Literal["select", "checkboxes", "input"]
    reads: Literal["text", "texts", "value", "values"]
    """How the script reads it: as text or as JSON, and in the plural as a list with commas."""
    options: Sequence[str]
    hint: str
    required: bool


def form_fields(schema: Schema, example: Mapping[str, Any]) -> list[FormField]:
    required = schema.get("required", ())
    return [
        _field(name, each, schema, example.get(name), name in required)
        for name, each in schema["properties"].items()
    ]


def _field(name: str, schema: Schema, root: Schema, example: object, required: bool) -> FormField:
    forms = alternatives(schema, root)
    types = {form.get("type") for form in forms}
    items = [
        item for form in forms if "items" in form for item in alternatives(form["items"], root)
    ]
    widget: Any = "input"
    reads: Any = "text" if types == {"string"} else "value"
    options: Sequence[str] = ()
    if types == {"boolean"}:
        widget, options = "select", ("true", "false")
    elif all("enum" in form for form in forms):
        widget, options = "select", [option for form in forms for option in form["enum"]]
    elif items and all("enum" in item for item in items):
        widget, reads, options = "checkboxes", "texts", items[0]["enum"]
    elif types == {"array"}:
        reads = "texts" if any(item.get("type") == "string" for item in items) else "values"
    default = schema.get("default")
    hint = f"default: {_spelled(default)}" if default not in (None, [], {}) else "optional"
    if "string" in types and "object" in types:
        hint = 'job_… or {"two_level": true}'
    elif hint == "optional" and example is not None:
        hint = f"such as {_spelled(example)}"
    elif required:
        hint = "required"
    description = schema.get("description", "").replace("`", "")
    return FormField(name, description, widget, reads, options, hint, required)


def _spelled(value: object) -> str:
    if isinstance(value, list) and not any(isinstance(item, list | dict) for item in value):
        return ", ".join(map(_spelled, value))
    return value if isinstance(value, str) else json.dumps(value)
