"""Reporting what a write had applied when it failed half-way."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from aiohttp import web

from ....model import Values
from ...serving import ApiRequest
from .catalog import Resource, Row

RESULTS = web.RequestKey("results", list[Row])
"""What happened to each field of each item. An error reply includes it."""


class Edit(NamedTuple):
    """One valid item of a write."""

    resource: Resource
    notes: Mapping[str, Any]
    values: Values


class Progress:
    """Follows the steps of a write, for its error reply and for the history.

    It works out the items' results only when a step fails. Objects that last as long as
    a bulk write make Python's full garbage collections more frequent.
    """

    def __init__(
        self, call: ApiRequest, edits: Sequence[Edit], *, is_bulk: bool
    ) -> None:
        """Start with every field skipped."""
        self._call = call
        self._edits = edits
        self._is_bulk = is_bulk
        self._applied: dict[str, Values] = {}

    @contextmanager
    def commanding(self, place: int) -> Iterator[None]:
        """Note the result of a block that sends the value of one item. They go in order."""
        edit = self._edits[place]
        device_id = edit.resource.device_id
        # The failure may be that the device has gone, and cannot be looked up.
        sent: Mapping[str, Values] = dict.fromkeys(
            self._call.entities_of(device_id), edit.values
        )
        try:
            if device_id in self._call.entities.devices:
                sent = self._call.entities.by_entity(device_id, edit.values)
            yield
        except Exception:
            self._fail(dict(sent), place)
            raise
        for entity_id, values in sent.items():
            earlier = self._applied.get(entity_id)
            self._applied[entity_id] = {**earlier, **values} if earlier else values

    @contextmanager
    def annotating(self) -> Iterator[None]:
        """Note the result of a block that stores the notes of all items, at the end."""
        try:
            yield
        except Exception:
            targets: dict[str, Values] = {
                entity_id: {}
                for edit in self._edits
                if edit.notes
                for entity_id in self._call.entities_of(edit.resource.device_id)
            }
            self._fail(targets, len(self._edits))
            raise

    def _fail(self, targets: dict[str, Values], failed: int) -> None:
        """Report the failure of the item at a place. After the last come the notes."""
        self._call.targets = targets
        self._call.applied = self._applied
        if not (self._is_bulk or self._applied):
            return
        of_notes = "failed" if failed == len(self._edits) else "skipped"
        results = self._call.request[RESULTS] = []
        for place, edit in enumerate(self._edits):
            result = {"id": edit.resource.row["id"]}
            if edit.values and place < failed:
                result["value"] = "applied"
            elif edit.values:
                result["value"] = "failed" if place == failed else "skipped"
            results.append(result | dict.fromkeys(sorted(edit.notes), of_notes))
