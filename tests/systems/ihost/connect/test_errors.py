"""What a user is told when the gateway refuses a command."""

import pytest

from homeassistant.exceptions import HomeAssistantError
from tests.common import call

from .common import connect, until_reauth

PLUG = "switch.coffee_maker"
CODES = (400, 406, 500, *range(110000, 110019))


async def refusal(hass, ihost, code, message):
    ihost.fail_next(code, message, method="PUT")
    with pytest.raises(HomeAssistantError) as caught:
        await call(hass, "switch.turn_off", PLUG)
    return str(caught.value)


async def test_every_code_has_its_own_text(hass, ihost):
    await connect(hass, ihost, "plug-1")
    texts = set()
    for code in (*CODES, 123456):
        message = await refusal(hass, ihost, code, "no {way}")
        text, detail, _ = message.partition(f": no {{way}} ({code})")
        assert detail
        texts.add(text)
    assert len(texts) == len(CODES) + 1
    assert hass.states.get(PLUG).state == "on"


@pytest.mark.parametrize(
    ("code", "message"),
    [(401, "invalid access_token"), (400, "headers.Authorization is invalid")],
)
async def test_a_refused_token_asks_for_a_new_one(hass, ihost, code, message):
    entry = await connect(hass, ihost, "plug-1")
    assert "no longer accepts" in await refusal(hass, ihost, code, message)
    await until_reauth(hass, entry)
