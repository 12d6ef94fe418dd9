"""An action that gives a selection limits the caller to it."""

import pytest

from tests.guards.contracts import PUMP

from .common import add_guest


@pytest.mark.parametrize("fields", [{"entities": []}, {"labels": []}, {"areas": None}])
async def test_empty_selection_without_a_scope_opens_nothing(api, fields):
    guest = await add_guest(api, **fields)
    assert await guest.names() == set()


async def test_selecting_the_former_entities_narrows_again(api):
    guest = await add_guest(api, entities=[PUMP])
    await guest.update(scope="all")
    await guest.update(entities=[PUMP])
    assert await guest.names() == {"Pump"}
