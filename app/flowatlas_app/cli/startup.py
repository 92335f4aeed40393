"""What every command begins with: its settings and its database, or one line on what is wrong."""

import logging
import os
import socket
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

if TYPE_CHECKING:
    from flowatlas_worker.settings import Settings
    from flowatlas_worker.store.database import Database

DataDir = Annotated[
    Path | None,
    Option(help="The folder of the embedded database and broker.  [default: flowatlas-data]"),
]

_log = logging.getLogger(__name__)


class CommandError(Exception):
    pass


def export_options(**options: object) -> None:
    """Turn a command's options into the settings of the same names, for its children too."""
    given = {name: value for name, value in options.items() if value is not None}
    os.environ.update({f"FLOWATLAS_{name.upper()}": str(value) for name, value in given.items()})


def load_settings(**options: object) -> "Settings":
    from pydantic import ValidationError

    from flowatlas_worker.logs import configure_logging
    from flowatlas_worker.settings import Settings

    export_options(**options)
    try:
        settings = Settings()
    except ValidationError as error:
        fault = error.errors()[0]
        reason = fault["msg"].removeprefix("Value error, ")
        raise CommandError(f"FLOWATLAS_{str(fault['loc'][0]).upper()}: {reason}.") from None
    configure_logging(settings.log_level)
    return settings


def open_database(
    settings: "Settings", *, migrate: bool = False, may_be_down: bool = False
) -> "Database":
    """Open a database whose schema is current. The embedded one is migrated unasked."""
    from flowatlas_worker.store import schema
    from flowatlas_worker.store.database import OUTAGES, Database

    try:
        database = Database.of(settings)
        if migrate or database.embedded:
            schema.migrate(database)
        elif not schema.is_current(database):
            raise CommandError("The database's tables are not current. Run `flowatlas migrate`.")
    except OSError as error:
        raise CommandError(f"The data folder cannot be used: {error}.") from None
    except OUTAGES as error:
        reason = " ".join(str(getattr(error, "orig", error)).split())
        if not may_be_down:
            raise CommandError(f"The database does not answer: {reason}") from None
        _log.warning("database unreachable", extra={"cause": reason})
    return database


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise CommandError(
            f"Cannot listen on {host}:{port}: {error.strerror}. Choose another --port or --host."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
