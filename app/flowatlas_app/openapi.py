"""The parts of the OpenAPI document that FastAPI cannot see: specs and problems."""

from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from flowatlas_app.problems import MEDIA_TYPE, Problem
from flowatlas_worker.registry import all_kinds
from flowatlas_worker.spec import spec_model

_SCHEMAS = "#/components/schemas/"
_EXAMPLE_IDS = {"network": "net_…", "memberships": "log_…"}

SPEC_BODY = {"requestBody": {"$ref": "#/components/requestBodies/Spec"}}

PROBLEMS: dict[int | str, dict[str, Any]] = {
    status: {
        "description": description,
        "content": {MEDIA_TYPE: {"schema": {"$ref": f"{_SCHEMAS}Problem"}}},
    }
    for status, description in [
        ("4XX", "The request is refused."),
        ("503", "A part of the service is down. Try again after `Retry-After` seconds."),
    ]
}


def complete_openapi(app: FastAPI) -> None:
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        document = generate()
        if "requestBodies" not in document["components"]:
            _add_specs(document["components"])
        return document

    app.openapi = openapi  # type: ignore[method-assign]


def _add_specs(components: dict[str, Any]) -> None:
    models = {name: spec_model(name) for name in all_kinds()}
    described: list[type[BaseModel]] = [Problem, *models.values()]
    references, schemas = models_json_schema(
        [(model, "validation") for model in described],
        ref_template=_SCHEMAS + "{model}",
    )
    if clashes := components["schemas"].keys() & schemas["$defs"].keys():
        raise RuntimeError(f"A reply and a kind's parameters share a class name: {clashes}")
    components["schemas"] |= schemas["$defs"]
    by_kind = {name: references[model, "validation"]["$ref"] for name, model in models.items()}
    for name, model in models.items():
        _leave_params_optional(components["schemas"], model.__name__, name)
    schema = {
        "oneOf": [{"$ref": reference} for reference in by_kind.values()],
        "discriminator": {"propertyName": "kind", "mapping": by_kind},
    }
    content = {"schema": schema, "examples": {name: _example(name) for name in models}}
    components["requestBodies"] = {
        "Spec": {"required": True, "content": {"application/json": content}}
    }


def _leave_params_optional(schemas: dict[str, Any], model_name: str, kind_name: str) -> None:
    parameters = all_kinds()[kind_name].parameters
    if not any(field.is_required() for field in parameters.model_fields.values()):
        schemas[model_name]["required"].remove("params")


def _example(name: str) -> dict[str, Any]:
    kind = all_kinds()[name]
    given = {kind.takes: _EXAMPLE_IDS[kind.takes]} if kind.takes else {}
    return {"summary": name, "value": {"kind": name, **given, "params": dict(kind.example)}}
