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
        self._sent = {
            place: call.entities.by_entity(edit.resource.device_id, edit.values)
            for place, edit in enumerate(edits)
            if edit.values
        }
        self._annotated: dict[str, Values] = {
            entity_id: {}
            for edit in edits
            if edit.notes
            for entity_id in call.entities.entity_ids(edit.resource.device_id)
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
        try:
            yield
        except Exception:
            self._results[place]["value"] = "failed"
            self._fail(dict(self._sent[place]))
            raise
        self._results[place]["value"] = "applied"
        for entity_id, values in self._sent[place].items():
            self._applied[entity_id] = {**self._applied.get(entity_id, {}), **values}

    @contextmanager
    def annotating(self) -> Iterator[None]:
        """Note the result of a block that stores the notes of all items."""
        try:
            yield
        except Exception:
            for result, edit in zip(self._results, self._edits, strict=True):
                result.update(dict.fromkeys(edit.notes, "failed"))
            self._fail(self._annotated)
            raise

    def _fail(self, targets: dict[str, Values]) -> None:
        self._call.targets = targets
        self._call.applied = self._applied
        if self._is_bulk or self._applied:
            self._call.request[RESULTS] = self._results
