"""Reading `KEY=VALUE` from the command line."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from flowatlas_app.cli.startup import CommandError
from flowatlas_core.errors import quoted
from flowatlas_worker.schemas import Schema, alternatives


def pairs(texts: Iterable[str], option: str) -> dict[str, str]:
    found = {}
    for text in texts:
        key, equals, value = text.partition("=")
        if not (key and equals):
            raise CommandError(f"{option} takes KEY=VALUE, and got {quoted(text)}.")
        if key in found:
            raise CommandError(f"{option} {quoted(key)} is given twice.")
        found[key] = value
    return found


def parameters(texts: Iterable[str], schema: Schema) -> dict[str, Any]:
    """Build a job's `params`. A dot in a key goes one level down, as in `partition.trials`."""
    params: dict[str, Any] = {}
    for key, text in pairs(texts, "--param").items():
        *outer, name = key.split(".")
        inner, forms = params, [schema]
        for step in outer:
            inner, forms = inner.setdefault(step, {}), _inside(forms, step, schema)
            if not isinstance(inner, dict):
                raise CommandError(f"--param {quoted(key)} is inside a value that is given too.")
        inner[name] = _value(text, _inside(forms, name, schema), schema)
    return params


def _inside(forms: list[Schema], name: str, root: Schema) -> list[Schema]:
    found = (
        form.get("properties", {}).get(name, form.get("additionalProperties")) for form in forms
    )
    return [form for each in found if isinstance(each, dict) for form in alternatives(each, root)]


def _value(text: str, forms: list[Schema], root: Schema) -> Any:
    """Read text, a number, a list with commas, JSON or `@FILE` of JSON, as the schema asks."""
    types = {form.get("type") for form in forms}
    any_text = any(form.get("type") == "string" and "const" not in form for form in forms)
    if any_text and types <= {"string", "integer"}:
        return text  # so that the node 007 is not read as a number
    if text.startswith("@"):
        text = Path(text[1:]).read_text(encoding="utf-8-sig", errors="replace").strip()
    if "array" in types and not text.startswith("[") and (types == {"array"} or "," in text):
        items = [
            item for form in forms if "items" in form for item in alternatives(form["items"], root)
        ]
        return [_value(each.strip(), items, root) for each in text.split(",") if each.strip()]
    try:
        return json.loads({"True": "true", "False": "false"}.get(text, text), parse_constant=str)
    except ValueError as error:
        if text.startswith(("[", "{")):
            raise CommandError(f"{quoted(text)} is not valid JSON: {error}.") from None
        return text
