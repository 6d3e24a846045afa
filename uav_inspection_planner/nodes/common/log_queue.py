"""Carries Python's log records to ROS on a thread of their own, so that no caller waits."""

from __future__ import annotations

import logging
import queue
from logging.handlers import QueueHandler, QueueListener

from rclpy.logging import get_logger


class _ToRos(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        logger, text = get_logger(record.name.removeprefix("ros.")), record.getMessage()
        # rclpy needs a line of its own for each level.
        if record.levelno >= logging.ERROR:
            logger.error(text)
        elif record.levelno >= logging.WARNING:
            logger.warning(text)
        else:
            logger.info(text)


def queued_logging() -> QueueListener:
    """A logger named `ros.NAME` speaks as the ROS logger NAME. Stop the listener at the end."""
    records: queue.SimpleQueue[logging.LogRecord] = queue.SimpleQueue()
    logging.getLogger().addHandler(QueueHandler(records))
    logging.getLogger("ros").setLevel(logging.INFO)
    listener = QueueListener(records, _ToRos())
    listener.start()
    return listener
