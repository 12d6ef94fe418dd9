"""In any sequence of changes, an id reaches another load only if the owner said so."""

from random import Random

import pytest

from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import entity_registry as er
from tests.common import set_options
from tests.guards.contracts import PUMP, SPARE

from .common import (
    PRIVATE,
    ids,
    import_ids,
    old_id,
    reload,
    rows,
    set_id,
    switched_on,
    turn_on,
)

TOGGLES = (PUMP, SPARE, PRIVATE)


async def load_of(hass, api, served_id):
    """Return the toggle that an id switches, or None."""
    has_succeeded = await turn_on(api, served_id)
    moved = switched_on(hass)
    assert len(moved) == has_succeeded
    await hass.services.async_call(
        "input_boolean", "turn_off", {"entity_id": TOGGLES}, blocking=True
    )
    return next(iter(moved), None)


@pytest.mark.parametrize("seed", range(3))
async def test_id_reaches_only_the_load_that_it_was_given_to(hass, api, seed):
    random = Random(f"{api.name} {seed}")
    entry = api.admin.entry(api.entry_id)
    owners = {api.ids["Pump"]: PUMP, api.ids["Spare"]: SPARE}
    owners |= dict.fromkeys(old_id(api, number) for number in (40, 80))

    async def assign(is_import):
        count = random.randint(1, 2) if is_import else 1
        wanted = dict(
            zip(
                random.sample([*owners], count),
                random.sample(TOGGLES, count),
                strict=True,
            )
        )
        replace = random.random() < 0.5
        before = await rows(api), entry.options
        try:
            if is_import:
                given = [{"id": key, "entity_id": own} for key, own in wanted.items()]
                await import_ids(api, ids=given, replace=replace)
            else:
                [(served_id, entity_id)] = wanted.items()
                await set_id(api, entity_id, served_id, replace=replace)
        except ServiceValidationError:
            assert not replace
            assert (await rows(api), entry.options) == before
            return
        held = {
            row["id"]: row["entity_id"]
            for row in before[0]
            if row["entity_id"] in TOGGLES
        }
        for served_id, entity_id in wanted.items():
            assert replace or held.get(served_id) in {None, entity_id}
            assert await load_of(hass, api, served_id) == entity_id
        owners.update(wanted)

    async def select_or_deselect():
        selected = {*entry.options["entities"]} ^ {random.choice(TOGGLES)}
        await set_options(hass, entry, entities=sorted(selected))
        await api.resume()

    async def rename():
        name = random.choice(["Pump", "Spare", "Hall"])
        er.async_get(hass).async_update_entity(random.choice(TOGGLES), name=name)
        await hass.async_block_till_done()

    steps = (
        *[lambda: assign(is_import=False), lambda: assign(is_import=True)] * 2,
        *(select_or_deselect, rename, lambda: reload(hass, api)),
    )
    for step in random.choices(steps, k=12):
        await step()
        listed = await ids(api)
        for entity_id in listed.keys() & TOGGLES:
            assert owners.setdefault(listed[entity_id], entity_id) == entity_id
        for served_id, owner in owners.items():
            is_served = (
                owner in entry.options["entities"] and listed[owner] == served_id
            )
            assert await load_of(hass, api, served_id) == (owner if is_served else None)
