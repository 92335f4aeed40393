"""The Celery broker, whose messages only wake workers.

A message names no job. A worker that gets one takes whichever task the database says is next, so
a message may be lost, late or doubled without harm, and the order of work is not the broker's.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Lock
from typing import Any

from celery import Celery
from kombu import Connection, Exchange, Queue
from kombu.exceptions import ChannelError

from flowatlas_worker.settings import Settings

TASK = "flowatlas.work"
QUEUE = "flowatlas"

_log = logging.getLogger(__name__)


class BrokerDownError(Exception):
    pass


class Broker:
    def __init__(self, settings: Settings):
        self.celery = Celery("flowatlas", fixups=[])
        self.celery.conf.update(
            task_queues=[Queue(QUEUE, Exchange(""), routing_key=QUEUE)],
            task_default_queue=QUEUE,
            task_ignore_result=True,
            task_publish_retry=False,
            worker_prefetch_multiplier=1,
            worker_enable_remote_control=False,
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
            **_transport(settings),
        )
        self._connection: Connection | None = None
        self._lock = Lock()

    def wake(self, count: int = 1, *, counting_unread: bool = False) -> None:
        """Send wake-up calls if the broker can be reached. Workers make up for those that fail."""
        try:
            for _ in range(count - (self.unread() if counting_unread else 0)):
                with self._connected() as connection:
                    self.celery.send_task(TASK, connection=connection)
        except BrokerDownError as error:
            _log.warning("broker unreachable", extra={"cause": str(error)})

    def unread(self) -> int:
        """Count the messages that no worker has taken."""
        with self._connected() as connection:
            channel: Any = connection.default_channel
            try:
                return int(channel.queue_declare(QUEUE, passive=True).message_count)
            except ChannelError:  # Redis has no empty queues
                return 0

    @contextmanager
    def _connected(self) -> Iterator[Connection]:
        with self._lock:
            try:
                if self._connection is None:
                    # A sender gives up at once, where a worker's consumer keeps trying.
                    self._connection = self.celery.connection_for_write(
                        transport_options={"max_retries": 0}
                    )
                yield self._connection
            except Exception as error:  # each transport has errors of its own
                if self._connection is not None:
                    with suppress(Exception):
                        self._connection.collect()
                self._connection = None
                raise BrokerDownError(str(error)) from error


def _transport(settings: Settings) -> dict[str, Any]:
    if settings.broker_url:
        return {
            "broker_url": settings.broker_url,
            "broker_transport_options": {"socket_timeout": 2, "socket_connect_timeout": 2},
        }
    folder = str(settings.folder("broker"))
    folders = dict.fromkeys(("data_folder_in", "data_folder_out", "control_folder"), folder)
    return {
        "broker_url": "filesystem://localhost",
        "broker_transport": "flowatlas_worker.folder_transport:Transport",
        "broker_transport_options": {**folders, "polling_interval": 0.02},
    }
