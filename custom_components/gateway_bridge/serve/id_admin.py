"""Listing, setting and importing the ids of a served API."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
import dataclasses
from itertools import chain
import logging
from typing import Any

from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import ServiceValidationError

from ..const import CONF_CONTRACT, CONF_ENTITIES, CONF_SYSTEM, DOMAIN
from ..coordinator import GatewayEntry
from ..model import InvalidValueError, Phrase, StorageError
from ..protocols.serving import Server
from ..protocols.serving.id_rules import AssignedId, ServedId, Shape
from .context import EntryServerContext
from .contract import Contract
from .id_entities import IdEntities, Obstacle
from .id_import import IdRow, async_read_source
from .id_listing import assigned_ids, other_ids
from .id_plan import Conflict, IdPlan, Wish

type Replace = bool | Collection[Conflict]
"""Whether to take ids from other entities, or the only conflicts in which to do so."""

_LOGGER = logging.getLogger(__name__)

MAX_IDS = 10_000
"""The most ids that one API has assigned, including the reserved ones."""
_MAX_NAMED_CONFLICTS = 10
_OBSTACLE_ERRORS = {
    Obstacle.NO_ENTITY: "id_no_entity",
    Obstacle.WOULD_LOOP: "id_would_loop",
    Obstacle.DISABLED: "id_disabled",
    Obstacle.UNSUPPORTED: "id_unsupported",
}


def _refusal(key: str, **placeholders: object) -> ServiceValidationError:
    return ServiceValidationError(
        translation_domain=DOMAIN,
        translation_key=key,
        translation_placeholders={k: str(v) for k, v in placeholders.items()},
    )


@contextmanager
def _after_saving() -> Iterator[None]:
    """Log a failed write. The ids are saved, so an error would wrongly deny that."""
    try:
        yield
    except StorageError as err:
        _LOGGER.warning(
            "The ids were set, but timers, names or notes could not be moved: %s", err
        )


@contextmanager
def _naming(row: object) -> Iterator[None]:
    """Say in an InvalidValueError which row it is about."""
    try:
        yield
    except InvalidValueError as err:
        raise InvalidValueError(
            Phrase("{field} of {row}", field=err.field, row=row), err.expected
        ) from None


def _check_size(plan: IdPlan) -> None:
    if len(plan.table) > MAX_IDS:
        raise InvalidValueError(
            Phrase("the ids"), Phrase("at most {maximum}", maximum=MAX_IDS)
        )


class IdConflictError(ServiceValidationError):
    """A change was refused, because some of its conflicts were not to be replaced."""

    def __init__(self, conflicts: Sequence[Conflict], left: Sequence[Conflict]) -> None:
        """Keep all the conflicts, and name those that are `left` in the message."""
        refusal = _conflict_refusal(left)
        super().__init__(
            translation_domain=DOMAIN,
            translation_key=refusal.translation_key,
            translation_placeholders=refusal.translation_placeholders,
        )
        self.conflicts = conflicts


def _conflict_refusal(conflicts: Sequence[Conflict]) -> ServiceValidationError:
    named = "; ".join(
        f"{conflict.id} = {conflict.entity_id or '-'}"
        f" / {conflict.held_id} = {conflict.held_by or '-'}"
        for conflict in conflicts[:_MAX_NAMED_CONFLICTS]
    )
    first, *others = conflicts
    if others or not (first.entity_id and first.held_by):
        return _refusal("id_conflicts", count=len(conflicts), conflicts=named)
    if first.id != first.held_id:
        key = "id_entity_has_another"
    else:
        key = "id_taken" if first.replaceable else "id_not_replaceable"
    return _refusal(
        key,
        id=first.id,
        entity_id=first.entity_id,
        held_id=first.held_id,
        held_by=first.held_by,
    )


class IdAdmin:
    """Checks a whole change before it stores any of it, one change at a time."""

    def __init__(
        self, context: EntryServerContext, server: Server, contract: Contract
    ) -> None:
        """Manage the ids of one served API."""
        self._context = context
        self._server = server
        self._contract = contract
        self._rules = context.id_rules

    async def async_list(self, *, automatic: bool = True) -> list[IdRow]:
        """Return the assigned and reserved ids, and then the automatic ones."""
        await self.async_wait_until_ready()
        if automatic:
            await self._server.settle_ids()
        listing = assigned_ids(self._context, self._entities())
        if automatic:
            listing = chain(listing, other_ids(self._context, self._server))
        rows: list[IdRow] = []
        for listed in listing:
            if listed.key is None:
                continue
            shape = listed.assigned.shape if listed.assigned else {}
            if automatic:
                shape = self._server.listed_shape(listed.device_id, shape)
            found: Sequence[tuple[str | None, str]] = listed.entities
            rows += (
                self._row(entity_id, listed.key, listed.name, channel, shape)
                for entity_id, channel in found or [(None, "")]
            )
        return rows

    async def async_set(self, row: IdRow, *, replace: Replace = False) -> None:
        """Serve an entity under an id. With `replace`, take it from another entity."""
        await self.async_wait_until_ready()
        async with self._context.id_store.lock:
            entities = self._entities()
            self._obstacle(entities, row, strict=True)
            if not self._has_id(entities, row):
                raise _refusal("id_unsupported", entity_id=row["entity_id"])
            [wish] = self._fitted(entities, [self._wish(entities, row, None)])
            plan = self._plan(entities, [wish])
            plan.set(wish)
            _check_size(plan)
            await self._async_apply(entities, plan, [wish], replace)
            if wish.name:
                with _after_saving():
                    await self._server.forget_names([wish.key])

    async def async_read(self, source: GatewayEntry) -> list[IdRow]:
        """Return the rows of a loaded connection, which must be of this API's kind."""
        entry = self._context.entry
        if source.data[CONF_SYSTEM] != entry.data[CONF_CONTRACT]:
            raise _refusal("id_wrong_source", source=source.title, title=entry.title)
        if source.runtime_data.client.peer == self._context.installation:
            raise _refusal("id_source_is_served", source=source.title)
        return await async_read_source(self._context.hass, source, self._rules)

    async def async_import(
        self,
        rows: Sequence[IdRow],
        *,
        source_id: str | None,
        dry_run: bool = False,
        replace: Replace = False,
    ) -> dict[str, Any]:
        """Assign all the rows' ids, or none. Return what was taken and left out.

        `source_id` is the connection that the rows were read from, if any.
        A gateway's entity that cannot be served is left out. In the user's own rows it
        is an error. Either way, a lock, alarm or garage door only has its id reserved.
        """
        await self.async_wait_until_ready()
        async with self._context.id_store.lock:
            from_gateway = source_id is not None
            entities = self._entities(is_restoring=not from_gateway)
            wishes, without_id, report = self._sorted(entities, rows, from_gateway)
            plan = self._plan(entities, wishes)
            plan.take_over(wishes, may_clash=not from_gateway)
            _check_size(plan)
            if not dry_run:
                before = self._context.home.assigned
                await self._async_apply(entities, plan, wishes, replace, without_id)
                self._follow_source(source_id)
                with _after_saving():
                    await self._server.forget_names(
                        [
                            key
                            for key, assigned in plan.table.items()
                            if assigned.name != before.get(key, AssignedId()).name
                        ]
                    )
        return report | {"conflicts": [c._asdict() for c in plan.conflicts]}

    async def async_release(self, served_id: ServedId) -> None:
        """End the reservation of an id that has no entity, unless it was imported."""
        await self.async_wait_until_ready()
        context = self._context
        async with context.id_store.lock:
            entities = self._entities()
            wanted = self._rules.id_of(self._rules.key_of(served_id, None, {}))
            table = context.home.assigned
            kept = {
                key: assigned
                for key, assigned in table.items()
                if self._rules.id_of(key) != wanted
                or assigned.shape
                or entities.holder(key)
                or any(entities.holder(part.device_id) for part in assigned.parts)
            }
            if len(kept) == len(table):
                raise _refusal("id_not_releasable", id=wanted)
            await context.id_store.async_save(kept, (), ())
            with context.home.changing_to(kept):
                context.exposed.async_settle()

    async def async_wait_until_ready(self) -> None:
        """Wait briefly for the entities to be exposed, or raise."""
        if not await self._context.wait_until_ready():
            raise _refusal("id_not_started")

    def _entities(self, *, is_restoring: bool = False) -> IdEntities:
        return IdEntities(
            self._context, self._server, self._contract, is_restoring=is_restoring
        )

    def _follow_source(self, source_id: str | None) -> None:
        source = self._context.hass.config_entries.async_get_entry(source_id or "")
        if source and source.state is ConfigEntryState.LOADED:
            self._contract.after_import(self._context, source.runtime_data.client)

    def _plan(self, entities: IdEntities, wishes: Sequence[Wish]) -> IdPlan:
        context = self._context
        # A selected entity keeps its automatic id while it has no state.
        issued = {w.key: w.key for w in wishes if context.exposed.is_picked(w.key)}
        issued |= self._server.issued_ids()
        return IdPlan(self._rules, context.home.assigned, issued, entities.holder)

    def _sorted(
        self, entities: IdEntities, rows: Sequence[IdRow], from_gateway: bool
    ) -> tuple[list[Wish], list[str], dict[str, list[dict[str, Any]]]]:
        """Return an import's wishes, the entities that it only exposes, and its report."""
        wishes: list[Wish] = []
        without_id: list[str] = []
        report: dict[str, list[dict[str, Any]]] = {"taken": [], "skipped": []}
        for row in rows:
            if from_gateway and not self._is_valid(row["id"]):
                unshaped = {name: row.get(name) for name in IdRow.__required_keys__}
                report["skipped"].append(
                    unshaped | {"reason": Obstacle.UNSUPPORTED.value}
                )
                continue
            obstacle = self._obstacle(entities, row, strict=not from_gateway)
            if entity_id := row["entity_id"]:
                obstacle = obstacle or entities.import_obstacle(
                    entity_id, has_shape=bool(row.get("shape"))
                )
            wish = self._wish(entities, row, obstacle)
            if entity_id and not obstacle and not self._has_id(entities, row):
                without_id.append(entity_id)
            else:
                wishes.append(wish)
            shown = self._row(entity_id, wish.key, wish.name, row["channel"] or "")
            if obstacle:
                report["skipped"].append({**shown, "reason": obstacle.value})
            else:
                report["taken"].append({**shown})
        return self._fitted(entities, wishes), without_id, report

    def _is_valid(self, served_id: ServedId) -> bool:
        try:
            self._rules.key_of(served_id, None, {})
        except InvalidValueError:
            return False
        return True

    def _row(
        self,
        entity_id: str | None,
        key: str,
        name: str | None,
        channel: str,
        shape: Shape | None = None,
    ) -> IdRow:
        served_id = self._rules.id_of(key)
        row = IdRow(
            entity_id=entity_id, id=served_id, name=name, channel=channel or None
        )
        if shape:
            row["shape"] = dict(shape)
        return row

    def _has_id(self, entities: IdEntities, row: IdRow) -> bool:
        device = entities.device(row["entity_id"] or "")
        return device is None or self._rules.has_id(device)

    def _obstacle(
        self, entities: IdEntities, row: IdRow, *, strict: bool
    ) -> Obstacle | None:
        if (entity_id := row["entity_id"]) is None:
            return Obstacle.NO_ENTITY
        if (obstacle := entities.obstacle(entity_id, row["channel"])) and strict:
            raise _refusal(_OBSTACLE_ERRORS[obstacle], entity_id=entity_id)
        # Without a state or a shape, a GEM macro could not be told from a zone.
        if strict and not (
            row.get("shape") or self._context.hass.states.get(entity_id)
        ):
            raise _refusal("id_not_loaded", entity_id=entity_id)
        return obstacle

    def _wish(
        self, entities: IdEntities, row: IdRow, obstacle: Obstacle | None
    ) -> Wish:
        rules = self._rules
        entity_id = row["entity_id"]
        channel = row["channel"] or ""
        device = entities.device(entity_id) if entity_id else None
        with _naming(entity_id or row["id"]):
            shape = rules.checked_shape(row.get("shape", {}))
            key = rules.key_of(row["id"], device, shape)
        return Wish(
            key=key,
            name=row["name"],
            shape=shape,
            part=entities.part(entity_id, channel)
            if entity_id and not obstacle
            else None,
            entity_id=entity_id,
        )

    def _fitted(self, entities: IdEntities, wishes: Sequence[Wish]) -> list[Wish]:
        """Give all the rows of an id one shape, and check their channels against it."""
        rules = self._rules
        shapes = {key: row.shape for key, row in self._context.home.assigned.items()}
        for wish in wishes:
            if wish.shape:
                old = shapes.get(wish.key, {})
                shapes[wish.key] = rules.merged_shape(old, wish.shape)
        fitted = []
        for wish in wishes:
            shape = shapes.get(wish.key, {})
            part = wish.part
            if part and wish.entity_id and (device := entities.device(wish.entity_id)):
                with _naming(wish.entity_id):
                    channel = rules.checked_channel(device, part.channel, shape)
                part = part._replace(channel=channel)
            fitted.append(dataclasses.replace(wish, shape=shape, part=part))
        return fitted

    async def _async_apply(
        self,
        entities: IdEntities,
        plan: IdPlan,
        wishes: Sequence[Wish],
        replace: Replace,
        without_id: Sequence[str] = (),
    ) -> None:
        agreed = set(plan.conflicts if replace is True else replace or ())
        if left := [c for c in plan.conflicts if not (c.replaceable and c in agreed)]:
            raise IdConflictError(plan.conflicts, left)
        context = self._context
        selection = entities.selection
        granted = [wish.entity_id for wish in wishes if wish.part and wish.entity_id]
        moves = {
            context.home.key_for(wish.part.device_id): wish.key
            for wish in wishes
            if wish.part and context.exposed.is_picked(wish.part.device_id)
        }
        select = list(filter(entities.needs_selecting, (*granted, *without_id)))
        displaced = {
            entity_id: part
            for part in plan.displaced()
            if (entity_id := entities.entity_id(part.device_id))
        }
        deselect = [entity_id for entity_id, part in displaced.items() if part.added]
        selected = [*selection.entities.union(select).difference(deselect)]
        errors = self._contract.clean({**context.options, CONF_ENTITIES: selected})
        if select and (error := errors.get(CONF_ENTITIES)):
            raise _refusal(error)
        await context.id_store.async_save(plan.table, select, deselect)
        with context.home.changing_to(plan.table):
            context.async_apply_options()
            # Some entities are supported only while they have a channel.
            context.exposed.async_review([*granted, *displaced])
        # An id that still has other entities keeps its timers and notes.
        with _after_saving():
            await self._server.carry_over(
                {
                    old: new
                    for old, new in moves.items()
                    if old != new and not plan.table.get(old, AssignedId()).parts
                }
            )
