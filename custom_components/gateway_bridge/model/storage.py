"""What a client or a server may keep across restarts."""

from collections.abc import Callable, Mapping
from contextlib import AbstractAsyncContextManager
from typing import Any, Protocol


class Section[T](Protocol):
    """One named table of JSON values."""

    @property
    def data(self) -> Mapping[str, T]:
        """Return what is stored. It must not be changed."""

    def edit(self) -> AbstractAsyncContextManager[dict[str, T]]:
        """Give a copy of the table to change, and save it when the block ends.

        The change is on disk, and then shows in `data`, before the block is left.
        If the block raises, or the disk does (as StorageError), nothing changes.
        Edits of one storage take turns, so they cannot be nested.
        """


class Storage(Protocol):
    """The tables of one config entry."""

    def section(self, name: str, row: Callable[[Any], Any]) -> Section[Any]:
        """Open a table whose values all pass a schema, or raise DamagedStorageError."""
