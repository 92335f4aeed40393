"""Pydantic's validation errors as sentences that name the field and what to do."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from flowatlas_core.errors import InputError, did_you_mean, quoted
from flowatlas_worker.schemas import Schema, alternatives

Error = Mapping[str, Any]
Path = tuple[str | int, ...]

_MOST_ERRORS_READ = 100
_MOST_FIELDS_NAMED = 3


def as_input_error(errors: Sequence[Error], document: object, schema: Schema) -> InputError:
    by_path: dict[Path, list[Error]] = defaultdict(list)
    for error in errors[:_MOST_ERRORS_READ]:
        by_path[_path(error, document)].append(error)
    # Every branch of a union complains. The one that was meant got furthest into the value.
    outer = {path[:length] for path in by_path for length in range(len(path))}
    paths = [path for path in by_path if path not in outer]
    # A field is often missing because it is misspelt, so that comes last.
    paths.sort(key=lambda path: by_path[path][0]["type"] == "missing")
    sentences = [_sentence(path, by_path[path], schema) for path in paths[:_MOST_FIELDS_NAMED]]
    return InputError(" ".join(sentences), field=_dotted(paths[0]) or None)


def unknown_name(name: str, known: Sequence[str], noun: str) -> str:
    hint = did_you_mean(name, known) or f" The known ones are: {', '.join(known) or 'none'}."
    return f"There is no {noun} {quoted(name)}.{hint}"


def _path(error: Error, document: Any) -> Path:
    """Return the place of an error in the document, without the labels of union branches."""
    path, value = [], document
    for key in error["loc"]:
        in_list = isinstance(value, list) and isinstance(key, int) and key < len(value)
        if in_list or (isinstance(value, dict) and key in value):
            path.append(key)
            value = value[key]
    if error["type"] == "missing":
        path.append(error["loc"][-1])
    elif isinstance(cause := error.get("ctx", {}).get("error"), InputError) and cause.field:
        path += [] if path[-1:] == [cause.field] else [cause.field]
    return tuple(path)


def _sentence(path: Path, errors: Sequence[Error], schema: Schema) -> str:
    field, first = quoted(_dotted(path)), errors[0]
    for error in errors:
        if isinstance(cause := error.get("ctx", {}).get("error"), InputError):
            return str(cause)
    if first["type"] == "json_invalid":
        return f"The spec cannot be read. {first['msg']}."
    if first["type"] == "missing":
        return f"{field} is missing."
    if first["type"] == "extra_forbidden":
        parents = _schemas_at(path[:-1], schema, schema)
        known = dict.fromkeys(name for parent in parents for name in parent.get("properties", ()))
        if path[-1] in known:  # in another branch of a union
            return f"{field} does not apply to the method chosen beside it. Leave it out."
        return unknown_name(str(path[-1]), list(known), "parameter" if len(path) > 1 else "field")
    rules = dict.fromkeys(str(error["msg"]).removeprefix("Value error, ") for error in errors)
    wording = ", or ".join(rule[0].lower() + rule[1:].rstrip(".") for rule in rules)
    value = first.get("input")
    if isinstance(value, dict | list):
        return f"{field}: {wording}."
    choices = [
        str(choice) for each in _schemas_at(path, schema, schema) for choice in each.get("enum", ())
    ]
    shown = quoted(value) if isinstance(value, str) else quoted(value).strip("'")
    return f"{field} cannot be {shown}: {wording}.{did_you_mean(str(value), choices)}"


def _schemas_at(path: Path, schema: Schema, root: Schema) -> Iterator[Schema]:
    """Yield the schemas that a value at this path may follow."""
    for form in alternatives(schema, root):
        if not path:
            yield form
            continue
        named = form.get("properties", {}).get(path[0])
        inner = named or form.get("items") or form.get("additionalProperties")
        if isinstance(inner, dict):
            yield from _schemas_at(path[1:], inner, root)


def _dotted(path: Path) -> str:
    return ".".join(map(str, path))
