"""Gives most generated requests ids that exist, as made-up ones would only ever meet a 404."""

import json
import os
import zlib
from contextlib import suppress

import schemathesis

IDS = json.loads(os.environ["REAL_IDS"])


@schemathesis.hook
def before_call(context, case, kwargs):
    path, query = case.path_parameters or {}, case.query or {}
    if isinstance(case.body, dict):
        for field, collection in [("network", "networks"), ("memberships", "memberships")]:
            if case.body.get(field) is not None:
                case.body[field] = IDS[collection]
    if "id" in path and case.method != "DELETE" and zlib.crc32(ascii(path).encode()) % 4:
        collection = case.path.split("/")[2]
        path["id"] = IDS[collection]
        if "/tables/" in case.path:
            path["name"] = "memberships" if collection == "memberships" else "nodes"
    with suppress(KeyError, TypeError, ValueError, OverflowError):
        if 0 < float(query["wait"]) <= 300:  # No job ends here, so it would wait that long.
            query["wait"] = 0.01
