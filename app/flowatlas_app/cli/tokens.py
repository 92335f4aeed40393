"""`flowatlas token`."""

from typing import Annotated

from typer import Option, Typer

from flowatlas_app.cli.startup import DataDir, load_settings, open_database

app = Typer(help="Make, list and revoke access tokens.", no_args_is_help=True)


@app.command()
def create(
    name: str,
    admin: Annotated[bool, Option("--admin", help="It may cancel and delete anything.")] = False,
    data_dir: DataDir = None,
) -> None:
    """Print a new token, which is not shown again. From now on the service needs tokens."""
    database = open_database(load_settings(data_dir=data_dir))
    from flowatlas_worker.store.users import create_token

    print(create_token(database, name, admin=admin))


@app.command("list")
def list_tokens(data_dir: DataDir = None) -> None:
    """Print each token's name, role, date and state."""
    database = open_database(load_settings(data_dir=data_dir))
    from flowatlas_worker.store.users import all_users

    for user in all_users(database):
        role = "admin" if user.admin else "member"
        state = "active" if user.token_sha256 else "revoked"
        print(f"{user.name}\t{role}\t{user.created_at:%Y-%m-%d}\t{state}")


@app.command()
def revoke(name: str, data_dir: DataDir = None) -> None:
    """Make a token useless at once. What it made stays, and a new token of its name owns it."""
    database = open_database(load_settings(data_dir=data_dir))
    from flowatlas_worker.store.users import revoke_token

    revoke_token(database, name)
