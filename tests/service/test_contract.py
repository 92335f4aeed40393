"""Schemathesis draws requests from the OpenAPI document, valid and not, and checks the replies."""

import json
import os
import subprocess
import sys
from pathlib import Path

from flowatlas_app.cli.example import NETWORK
from tests.service.launcher import running_service
from tests.service.samples import membership_log

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_headers_conformance,response_schema_conformance"
)
HOOKS = Path(__file__).with_name("schemathesis_hooks.py")
# The thorough run takes some minutes.
THOROUGH = bool(os.environ.get("THOROUGH"))
PHASES, EXAMPLES = ("examples,coverage,fuzzing", "200") if THOROUGH else ("examples,fuzzing", "15")


def test_no_request_gets_a_500_or_a_reply_outside_the_schema(tmp_path):
    with running_service() as service:
        network = service.upload(NETWORK)
        ids = {
            "networks": network["id"],
            "memberships": service.upload_log(membership_log())["id"],
            "jobs": service.run("partition", network)["id"],
        }
        # Jobs are only accepted here. Without a worker they cost no time.
        service.kill_all()
        service.start("api", "--port", service.port)
        service.await_ready(workers=0)
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/openapi.json"]
        command += ["--checks", CHECKS, "--phases", PHASES, "--exclude-path", "/readyz"]
        command += ["--max-examples", EXAMPLES, "--seed", "1", "--suppress-health-check", "all"]
        environment = os.environ | {
            "SCHEMATHESIS_HOOKS": str(HOOKS),
            "REAL_IDS": json.dumps(ids),
            "no_proxy": "*",
        }
        outcome = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

        events = [json.loads(line) for line in service.logs().splitlines() if line[0] == "{"]

    assert [event for event in events if event["level"] == "error"][:3] == []
    assert outcome.returncode == 0, outcome.stdout[-8000:] + outcome.stderr
    assert sum(event["message"] == "job submitted" for event in events) > 5
