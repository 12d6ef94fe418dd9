"""The cached, unfiltered lists of devices and datapoints."""

from ....model import Added, Change, Removed
from ...serving import CachedJsonList, EntitySource
from .catalog import Catalog, Collection
from .presenter import Presenter


class CachedLists:
    """The lists for one view of the entities. They hold links, so each base URL has its own."""

    def __init__(self, catalog: Catalog, view: EntitySource, *, max_bases: int) -> None:
        """Follow the entities that enter and leave the view."""
        self._catalog = catalog
        self._view = view
        self._max_bases = max_bases
        self._by_base: dict[str, dict[Collection, CachedJsonList[int]]] = {}
        self._unsubscribe = view.subscribe(self._on_view_change)

    def close(self) -> None:
        """Stop following the view."""
        self._unsubscribe()

    def of(self, collection: Collection, base: str) -> CachedJsonList[int]:
        """Return a list whose links begin with a base URL."""
        if base not in self._by_base:
            if len(self._by_base) >= self._max_bases:
                del self._by_base[next(iter(self._by_base))]
            self._by_base[base] = {
                name: self._build(name, base) for name in self._catalog.resources
            }
        return self._by_base[base][collection]

    def row_changed(self, collection: Collection, number: int) -> None:
        """Note a changed or deleted row. A change outside the view keeps the cache."""
        resource = self._catalog.resources[collection].get(number)
        if resource is None or resource.device_id in self._view.devices:
            self._forget(collection, number, is_listed=resource is not None)

    def _on_view_change(self, change: Change) -> None:
        if isinstance(change, Added | Removed):
            for collection, number in self._catalog.rows_of(change.device.id):
                self._forget(collection, number, is_listed=False)

    def _forget(self, collection: Collection, number: int, *, is_listed: bool) -> None:
        for lists in self._by_base.values():
            lists[collection].forget(number, is_listed=is_listed)

    def _build(self, collection: Collection, base: str) -> CachedJsonList[int]:
        catalog = self._catalog
        devices = self._view.devices
        present = Presenter(catalog, base).present
        return CachedJsonList(
            lambda: [
                number
                for number, resource in catalog.resources[collection].items()
                if resource.device_id in devices
            ],
            lambda number: present(
                collection, catalog.resources[collection][number].row
            ),
        )
