"""Formatting rows for a reply: links, nested datapoints and the requested fields."""

from collections.abc import Mapping
from typing import Any

from .catalog import Catalog
from .query import MAX_DEPTH, Query


class Presenter:
    """Formats rows for one base URL and an optional query."""

    def __init__(self, catalog: Catalog, base: str, query: Query | None = None) -> None:
        """Build links that begin with `base`."""
        self._catalog = catalog
        self._api = f"{base}/api"
        self._depth = query.depth if query else 0
        self._by_id = query.by_id if query else False
        self._fields = query.fields if query else None

    def present(self, collection: str, row: Mapping[str, Any]) -> dict[str, Any]:
        """Return a row as it is sent."""
        result = self._linked(collection, row)
        if self._fields is None:
            result.pop("devid", None)  # It is sent only when `fields` names it.
            return result
        return {name: value for name, value in result.items() if name in self._fields}

    def _linked(self, collection: str, row: Mapping[str, Any]) -> dict[str, Any]:
        result = {**row, "url": f"{self._api}/{collection}/{row['id']}/"}
        if collection == "devices":
            # A datapoint may have been removed since the row was selected.
            listed = self._catalog.resources["datapoints"]
            result["datapoints"] = (
                [
                    self._child(number)
                    for number in row["datapoints"]
                    if number in listed
                ]
                if self._depth
                else f"{result['url']}datapoints/"
            )
        elif collection == "datapoints" and not self._by_id:
            result["device"] = f"{self._api}/devices/{row['device']}/"
        return result

    def _child(self, number: int) -> Any:
        # Inside a device, the API writes ids as strings.
        if self._depth < MAX_DEPTH:
            return str(number) if self._by_id else f"{self._api}/datapoints/{number}/"
        child = self._linked(
            "datapoints", self._catalog.resources["datapoints"][number].row
        )
        child["device"] = str(child["device"])
        return child
