"""The supported WeMo models."""

from typing import NamedTuple

from ...model import Category, ErrorCode, UnsupportedError
from ..wemo_common.plug import SETUP_PATH, Plug
from .appliances import (
    Appliance,
    CoffeeMaker,
    CrockPot,
    Humidifier,
    Maker,
    MotionSensor,
)
from .bulbs import Link
from .connection import identify_any


class Profile(NamedTuple):
    """What a family of models is, and what it can do."""

    category: Category
    appliance: type[Appliance] | None = None
    """What reads and controls it, unless it is a plug, wall switch or dimmer."""
    long_press: tuple[str, ...] = ()
    """The generations that can report a long press."""


PROFILES = {
    "socket": Profile(Category.PLUG),
    "outdoorplug": Profile(Category.PLUG),
    "insight": Profile(Category.PLUG),
    "lightswitch": Profile(Category.SWITCH, long_press=("1_0", "2_0", "3_0")),
    "dimmer": Profile(Category.PLUG, long_press=("1_0",)),
    "sensor": Profile(Category.SENSOR, MotionSensor),
    "maker": Profile(Category.SWITCH, Maker),
    "bridge": Profile(Category.HUB, Link),
    "humidifier": Profile(Category.CLIMATE, Humidifier),
    "crockpot": Profile(Category.SWITCH, CrockPot),
    "coffeemaker": Profile(Category.SWITCH, CoffeeMaker),
}
"""The profiles by `Plug.family`."""


def profile_of(plug: Plug) -> Profile:
    """Return a WeMo's profile, or raise if its model is not supported."""
    if (profile := PROFILES.get(plug.family)) is None:
        raise UnsupportedError(plug.model, code=ErrorCode.UNSUPPORTED_WEMO)
    return profile


def has_long_press(plug: Plug) -> bool:
    """Return whether a WeMo can report a long press. The earliest switches cannot."""
    return plug.path == SETUP_PATH and any(
        f"-{generation}-" in plug.udn for generation in profile_of(plug).long_press
    )


async def identify_supported(
    host: str, port: int | None, udn: str | None = None, path: str = SETUP_PATH
) -> Plug:
    """Return the WeMo at an address. Raise unless it has a profile."""
    plug = await identify_any(host, port, udn, path)
    profile_of(plug)
    return plug
