"""Reading the JSON Schema of a kind's parameters, for errors, forms and the command line."""

from collections.abc import Mapping
from typing import Any

Schema = Mapping[str, Any]


def alternatives(schema: Schema, root: Schema) -> list[Schema]:
    """Return the forms that a value may take, null aside."""
    if "$ref" in schema:
        return alternatives(root["$defs"][schema["$ref"].rpartition("/")[2]], root)
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        return [form for choice in choices for form in alternatives(choice, root)]
    return [] if schema.get("type") == "null" else [schema]
