"""Reporting what a write had applied when it failed half-way."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from aiohttp import web

from ....model import Values
from ...serving import ApiRequest
from .catalog import Resource, Row

RESULTS = web.RequestKey("results", list[Row])
"""What happened to each field of each item. An error reply includes it."""


class Edit(NamedTuple):
    """One valid item of a write."""

    resource: Resource
    notes: Row
    values: Values


class Progress:
    """Follows the steps of a write, for its error reply and for the history."""

    def __init__(
        self, call: ApiRequest, edits: Sequence[Edit], *, is_bulk: bool
    ) -> None:
        """Start with every field skipped."""
        self._call = call
        self._edits = edits
        self._is_bulk = is_bulk
        # Look the entities up now, because a failure may be that one has gone.
        self._entity_ids = {
            place: call.entities.entity_id(edit.resource.device_id)
            for place, edit in enumerate(edits)
            if edit.values or edit.notes
        }
        self._applied: dict[str, Values] = {}
        self._results = [
            {"id": edit.resource.row["id"]}
            | dict.fromkeys(["value"] if edit.values else [], "skipped")
            | dict.fromkeys(sorted(edit.notes), "skipped")
            for edit in edits
        ]

    @contextmanager
    def commanding(self, place: int) -> Iterator[None]:
        """Note the result of a block that sends the value of one item."""
        entity_id, values = self._entity_ids[place], self._edits[place].values
        try:
            yield
        except Exception:
            self._results[place]["value"] = "failed"
            self._fail({entity_id: values})
            raise
        self._results[place]["value"] = "applied"
        self._applied[entity_id] = {**self._applied.get(entity_id, {}), **values}

    @contextmanager
    def annotating(self) -> Iterator[None]:
        """Note the result of a block that stores the notes of all items."""
        try:
            yield
        except Exception:
            targets: dict[str, Values] = {}
            for place, edit in enumerate(self._edits):
                if edit.notes:
                    self._results[place] |= dict.fromkeys(edit.notes, "failed")
                    targets[self._entity_ids[place]] = {}
            self._fail(targets)
            raise

    def _fail(self, targets: dict[str, Values]) -> None:
        self._call.targets = targets
        self._call.applied = self._applied
        if self._is_bulk or self._applied:
            self._call.request[RESULTS] = self._results
