"""The `flowatlas` command. Each command imports what it needs, so that all start quickly."""

import os
import sys
from typing import Annotated

from typer import Option, Typer

from flowatlas_app.cli import tokens
from flowatlas_app.cli.run import run
from flowatlas_app.cli.startup import (
    CommandError,
    DataDir,
    export_options,
    listen,
    load_settings,
    open_database,
)
from flowatlas_app.cli.worker_process import end_with_parent, worker_process
from flowatlas_app.display import printable
from flowatlas_core.errors import InputError
from flowatlas_worker.errors import RefusalError

app = Typer(
    help="Modules, rankings, spreading and link prediction for networks, behind one REST API.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(run)
app.add_typer(tokens.app, name="token")

Host = Annotated[str, Option(help="The address to listen on. Any but loopback needs tokens.")]
Port = Annotated[int, Option(min=0, max=65535, help="0 takes a free one.")]
Workers = Annotated[int | None, Option(min=1, help="How many jobs run at a time.  [default: 2]")]


@app.command()
def serve(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    data_dir: DataDir = None,
    workers: Workers = None,
    example: Annotated[
        bool, Option("--example", help="Send a bundled network through the service.")
    ] = False,
    under_run: Annotated[bool, Option(hidden=True)] = False,
) -> None:
    """Migrate, then run the API and its workers until interrupted."""
    if under_run:
        end_with_parent()
    if example:
        os.environ.setdefault("FLOWATLAS_LOG_LEVEL", "warning")
    export_options(data_dir=data_dir, workers=workers)
    # The worker starts first, so that its imports run beside those of this process.
    with listen(host, port) as listener, worker_process():
        settings = load_settings()
        database = open_database(settings, migrate=True)
        from flowatlas_app.cli.server import serve_api

        serve_api(settings, database, listener, example=example)


@app.command()
def api(host: Host = "127.0.0.1", port: Port = 8000, data_dir: DataDir = None) -> None:
    """Run the API alone."""
    from flowatlas_app.cli.server import serve_api

    settings = load_settings(data_dir=data_dir)
    with listen(host, port) as listener:
        serve_api(settings, open_database(settings, may_be_down=True), listener)


@app.command()
def worker(
    workers: Workers = None,
    data_dir: DataDir = None,
    check: Annotated[
        bool, Option("--check", help="Only say, by the exit status, if one is alive on this host.")
    ] = False,
    under_serve: Annotated[bool, Option(hidden=True)] = False,
) -> None:
    """Run jobs. When it is stopped, it hands its jobs back to the queue."""
    if under_serve:
        end_with_parent()
    settings = load_settings(data_dir=data_dir, workers=workers)
    database = open_database(settings, migrate=under_serve, may_be_down=not check)
    if check:
        from flowatlas_worker.scheduling.workforce import alive_on_this_host

        if not alive_on_this_host(database):
            raise CommandError("No worker is alive on this host.")
    else:
        from flowatlas_worker.running.supervisor import Supervisor

        Supervisor(settings, database).run()


@app.command()
def migrate(data_dir: DataDir = None) -> None:
    """Create the database's tables, or bring them up to this version."""
    open_database(load_settings(data_dir=data_dir), migrate=True)
    print("The database is up to date.")


def main() -> None:
    # Jobs have threads of their own, and a sum that BLAS splits would vary with the machine.
    for library in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(library, "1")
    try:
        app(prog_name="flowatlas")
    except (CommandError, InputError, RefusalError) as error:
        sys.exit(f"flowatlas: {printable(str(error))}")
