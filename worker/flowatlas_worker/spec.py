"""A job's spec: the JSON that users submit, checked against the parameters of its kind."""

import json
from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationError, create_model

from flowatlas_core.errors import InputError, did_you_mean, quoted
from flowatlas_worker.complaints import as_input_error
from flowatlas_worker.parameters import Name, Parameters
from flowatlas_worker.registry import all_kinds
from flowatlas_worker.store.models import JobRow


class Spec(Parameters):
    kind: str
    network: str | None = None
    """The id of a network."""
    memberships: str | None = None
    """The id of a membership log."""
    params: Any
    # JavaScript rounds larger integers.
    seed: Annotated[int, Field(ge=0, le=2**53 - 1)] = 1
    """The same spec and seed give the same tables."""
    name: Annotated[Name, Field(pattern=r"^[^\x00]*$")] | None = None
    """Your own name for the job, to find it by."""

    def inapplicable(self) -> Mapping[str, str]:
        given = [name for name in ("network", "memberships") if getattr(self, name) is not None]
        reason = f"kind '{self.kind}' with these parameters"
        return {name: reason for name in given if name != self.takes}

    @property
    def takes(self) -> str | None:
        kind = all_kinds()[self.kind]
        return kind.takes if kind.needs_input is None or kind.needs_input(self.params) else None


@cache
def spec_model(kind_name: str) -> type[Spec]:
    kind = all_kinds()[kind_name]
    fields: dict[str, Any] = {"kind": Literal[kind_name], "params": kind.parameters}
    if kind.takes and kind.needs_input is None:
        description = Spec.model_fields[kind.takes].description
        fields[kind.takes] = (str, Field(min_length=1, description=description))
    title = kind_name.title().replace("_", "")
    return create_model(f"{title}Spec", __base__=Spec, __doc__=kind.description, **fields)


def parse_spec(document: object) -> Spec:
    """Check a spec that was read from JSON, and fill in its defaults."""
    if not isinstance(document, dict):
        raise InputError('A spec is a JSON object, such as {"kind": "partition", "network": "…"}.')
    kinds, name = all_kinds(), document.get("kind")
    if not isinstance(name, str) or name not in kinds:
        fault = "'kind' is missing." if name is None else f"There is no kind {quoted(name)}."
        hint = did_you_mean(str(name), kinds)
        raise InputError(f"{fault}{hint} The kinds are {', '.join(kinds)}.", field="kind")
    if document.get("params") is None:
        document = {**document, "params": {}}
    model = spec_model(name)
    try:
        # As JSON, because strict validation of Python objects would take no list for a tuple.
        return model.model_validate_json(json.dumps(document))
    except ValidationError as error:
        raise as_input_error(error.errors(), document, model.model_json_schema()) from None


def spec_document(job: JobRow) -> dict[str, Any]:
    """Return the spec that a job was made from, ready to be submitted again."""
    document = {
        "kind": job.kind,
        "network": job.network_id,
        "memberships": job.log_id,
        "params": job.params,
        "seed": job.seed,
        "name": job.name,
    }
    return {name: value for name, value in document.items() if value is not None}
