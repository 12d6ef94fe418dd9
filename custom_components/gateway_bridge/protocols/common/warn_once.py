"""Warnings about lasting conditions, which would otherwise repeat on every poll."""

from collections.abc import Hashable
import logging

MAX_WARNINGS = 100
"""How many keys are remembered. Warnings under further keys are not logged."""


class WarnOnce:
    """Logs one warning for each key."""

    def __init__(self, logger: logging.Logger) -> None:
        """Prepare to log through a logger."""
        self._logger = logger
        self._warned: set[Hashable] = set()

    def __call__(self, key: Hashable, message: str, *args: object) -> None:
        """Log a warning, unless one was logged under this key."""
        if key not in self._warned and len(self._warned) < MAX_WARNINGS:
            self._warned.add(key)
            self._logger.warning(message, *args)

    def forget(self, key: Hashable) -> None:
        """Allow another warning under a key, because its condition has ended."""
        self._warned.discard(key)
