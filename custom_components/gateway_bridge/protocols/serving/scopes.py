"""A scoped caller's view of the exposed entities, and the caches built on such views."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Protocol, override

from ...model import Added, Change, Pressed, Removed, Values
from .context import EntitySource
from .rights import Scope

MAX_CACHED_ROWS = 50_000
"""How many entities one `ScopeCache` holds rows for, summed over its scoped callers."""


class ScopedEntities(EntitySource):
    """The exposed entities within a scope. Any other entity is unknown here.

    An entity that enters or leaves the scope is reported as added or removed.
    """

    def __init__(self, exposed: EntitySource, scope: Scope) -> None:
        """Start following the exposed entities."""
        super().__init__()
        self._exposed = exposed
        self._scope = scope
        self._review(exposed.devices)
        self._unsubscribers = (
            exposed.subscribe(self._on_change),
            exposed.watch_scopes(self._review),
        )

    def close(self) -> None:
        """Stop following the exposed entities, and hold none."""
        for unsubscribe in self._unsubscribers:
            unsubscribe()
        self._devices.clear()

    def rescope(self, scope: Scope) -> None:
        """Change the scope."""
        if scope != self._scope:
            self._scope = scope
            self._review(self._exposed.devices)

    @override
    async def set(self, device_id: str, values: Values, caller: str = "") -> None:
        self.require(device_id)
        await self._exposed.set(device_id, values, caller)

    @override
    def entity_id(self, device_id: str) -> str:
        return self._exposed.entity_id(self.require(device_id).id)

    @override
    def entity_ids(self, device_id: str) -> Sequence[str]:
        return self._exposed.entity_ids(self.require(device_id).id)

    @override
    def by_entity(self, device_id: str, values: Values) -> Mapping[str, Values]:
        return self._exposed.by_entity(self.require(device_id).id, values)

    @override
    def is_picked(self, device_id: str) -> bool:
        return self._exposed.is_in_scope(device_id, self._scope)

    def _review(self, device_ids: Iterable[str]) -> None:
        for device_id in device_ids:
            device = self._exposed.devices.get(device_id)
            if device and self.is_picked(device_id):
                self._put(self._exposed.as_seen_in(device, self._scope))
            else:
                self._drop(device_id)

    def _on_change(self, change: Change) -> None:
        device = change.device
        if isinstance(change, Added | Removed):
            self._review([device.id])
        elif device.id not in self._devices:
            return
        elif isinstance(change, Pressed):
            self._emit(change)
        else:
            self._put(self._exposed.as_seen_in(device, self._scope))


class _Closable(Protocol):
    def close(self) -> None:
        """Stop following the view."""


class ScopeCache[T: _Closable]:
    """Keeps what an API derives from the entities, such as its lists, for each view.

    Past `MAX_CACHED_ROWS`, the least recently used are closed, to be built again later.
    """

    def __init__(self, everything: T, build: Callable[[ScopedEntities], T]) -> None:
        """Use `everything` for unscoped callers, and `build` one for each other view."""
        self.everything = everything
        self._build = build
        self._built: dict[ScopedEntities, T] = {}

    def of(self, view: EntitySource) -> T:
        """Return what belongs to a view. Do not keep it across a wait."""
        if not isinstance(view, ScopedEntities):
            return self.everything
        if (built := self._built.pop(view, None)) is None:
            self._make_room(len(view.devices))
            built = self._build(view)
        self._built[view] = built
        return built

    def all(self) -> list[T]:
        """Return everything that is cached."""
        return [self.everything, *self._built.values()]

    def close(self) -> None:
        """Close everything that is cached."""
        for built in self.all():
            built.close()
        self._built.clear()

    def _make_room(self, rows: int) -> None:
        rows += sum(len(view.devices) for view in self._built)
        for view in list(self._built):
            # An empty view may be a closed one, which is never asked for again.
            if rows > MAX_CACHED_ROWS or not view.devices:
                rows -= len(view.devices)
                self._built.pop(view).close()
