"""The demo's WeMos: an Insight on a washing machine, a dimmer, and a plug left to add."""

from contextlib import AsyncExitStack
from functools import partial

from tests.e2e.harness import Hass
from tests.simulators.wemo import WemoSimulator

from . import loads

# Watts and seconds: fill, heat, wash, rest, spin, finished.
PROGRAMME = ((25, 10), (2000, 60), (180, 40), (4, 10), (550, 30), (1.5, 210))


async def set_up(hass: Hass, stack: AsyncExitStack) -> str:
    """Start the WeMo part of the demo, and return what to tell the user."""
    washer = await stack.enter_async_context(WemoSimulator(name="Laundry"))
    dimmer = await stack.enter_async_context(WemoSimulator("Dimmer"))
    spare = await stack.enter_async_context(WemoSimulator("Socket", name="Heater"))
    washer.rules.add_belkin_rules()
    await washer.press()
    loads.run(stack, PROGRAMME, partial(_draw, washer))
    for plug in (washer, dimmer):
        flow = await hass.config_flow()
        await flow.choose("wemo")
        await flow.submit(host=plug.address)
        await hass.wait_for_entry(flow.entry_id)
    return f"""\
Two simulated WeMos are connected: the dimmer {dimmer.name}, and the Insight {washer.name},
whose washing machine starts a load every six minutes. It has rules left by Belkin's app.

Add a third under Settings > Devices & services > Add integration > Gateway Bridge:
  Address:  {spare.address}

Their timers are in the panel, and in the calendar: {hass.url}/calendar"""


async def _draw(plug: WemoSimulator, watts: float) -> None:
    plug.load = watts
    await plug.advance(loads.STEP)
