"""`flowatlas run`."""

import os
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from flowatlas_app.cli.startup import CommandError

_INTERRUPTED = 130


def run(
    kind: Annotated[str, Argument(help="The kind of job, such as partition or centrality.")],
    file: Annotated[Path | None, Argument(help="The network or the membership log.")] = None,
    url: Annotated[
        str | None,
        Option(envvar="FLOWATLAS_URL", help="The service. By default one is started for this run."),
    ] = None,
    param: Annotated[
        list[str] | None,
        Option(metavar="KEY=VALUE", help="A parameter, as in partition.trials=20 or seeds=a,b."),
    ] = None,
    read: Annotated[
        list[str] | None,
        Option(metavar="KEY=VALUE", help="How to read the file, as in directed=true."),
    ] = None,
    attributes: Annotated[
        list[Path] | None, Option(metavar="FILE", help="A table of node attributes to add.")
    ] = None,
    seed: Annotated[int, Option(help="The same seed gives the same tables.")] = 1,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where to save tables, figures and provenance.")
    ] = None,
) -> None:
    """Upload a file, run a job on it, and print and save the results."""
    from flowatlas_app.client import terminal
    from flowatlas_app.client.embedded import embedded_service
    from flowatlas_app.client.errand import Errand
    from flowatlas_app.client.remote import Remote

    errand = Errand(kind, file, read or [], attributes or [], param or [], seed, out)
    try:
        # A mistyped path should not have to wait for the service, or for the job.
        for path in filter(None, [file, *errand.attributes]):
            path.open("rb").close()
        if out is not None:
            out.mkdir(parents=True, exist_ok=True)
        token = os.environ.get("FLOWATLAS_TOKEN") if url else None
        service = nullcontext(url) if url else embedded_service()
        with service as address, Remote(address, token) as remote:
            job_id = errand.run(remote)["id"]
        if url:
            terminal.say(f"Its page is {remote.base_url.join(f'/jobs/{job_id}')}")
        elif out is None:
            terminal.say("Nothing was saved. --out DIR keeps the tables, figures and provenance.")
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    except OSError as error:
        raise CommandError(f"{error.filename or 'Cannot go on'}: {error.strerror}.") from None
