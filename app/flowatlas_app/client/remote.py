"""Talking to a service, with every failure as one readable line."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import httpx

from flowatlas_app.cli.startup import CommandError


class UnreachableError(CommandError):
    """The service may well answer later."""


class Remote(httpx.Client):
    def __init__(self, url: str, token: str | None):
        headers = {"Authorization": f"Bearer {token.strip()}"} if token else {}
        try:
            address = httpx.URL(url if "://" in url else f"http://{url}")
            local = address.host in ("127.0.0.1", "localhost", "::1")
            # Reading a large upload takes the service minutes. A proxy cannot reach this machine.
            timeout = httpx.Timeout(None, connect=10)
            super().__init__(
                base_url=address, headers=headers, timeout=timeout, trust_env=not local
            )
        except (httpx.InvalidURL, ValueError) as error:
            raise CommandError(f"The service's URL or the token is not valid: {error}") from None

    def call(self, method: str, path: str, **options: Any) -> Any:
        with self._reply(method, path, **options) as reply:
            try:
                return json.loads(reply.read())
            except ValueError:
                raise CommandError(f"{self.base_url} does not answer as flowatlas does.") from None

    def download(self, path: str, target: Path) -> None:
        """Save a reply whole or not at all."""
        partial = target.with_name(f".{target.name}.part")
        try:
            with self._reply("GET", path) as reply, partial.open("wb") as file:
                file.writelines(reply.iter_bytes())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)

    @contextmanager
    def _reply(self, method: str, path: str, **options: Any) -> Iterator[httpx.Response]:
        try:
            with self.stream(method, path, **options) as reply:
                if not reply.is_success:
                    raise _refusal(reply)
                yield reply
        except httpx.TransportError as error:
            message = f"The service at {self.base_url} does not answer: {error}"
            raise UnreachableError(message) from None


def _refusal(reply: httpx.Response) -> CommandError:
    try:
        detail = str(json.loads(reply.read())["detail"])
    except (ValueError, LookupError, TypeError):
        detail = f"{reply.url} replied {reply.status_code} {reply.reason_phrase}."
    if reply.status_code == 401:
        detail = "The service needs a valid token. Set FLOWATLAS_TOKEN to one."
    return (UnreachableError if reply.status_code in (502, 503, 504) else CommandError)(detail)
