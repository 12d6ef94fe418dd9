"""The entities' names, states and icons, against every entity that can be made."""

from importlib import import_module
from importlib.resources import files
import inspect
from itertools import product
import json
from unittest.mock import MagicMock

import pytest

from custom_components.gateway_bridge.entity import GatewayEntity
from custom_components.gateway_bridge.model import (
    Capability,
    Category,
    Device,
    Gesture,
    Key,
    Kind,
    Setting,
)
from custom_components.gateway_bridge.model.timer import RunsOn
from custom_components.gateway_bridge.protocols.ihost.wire.traits import TRAITS
from custom_components.gateway_bridge.protocols.wemo import appliances
from custom_components.gateway_bridge.protocols.wemo_common import insight
from custom_components.gateway_bridge.select import _MODE_NAMES
from homeassistant.const import STATE_OFF, STATE_ON, Platform

from .common import (
    INTEGRATION,
    PACKAGE,
    Usage,
    assert_agreement,
    leaves,
    read_icons,
    read_json,
    read_texts,
)


def known_options():
    """Return the words that the protocols give as the options of a capability."""
    found = {
        key: set(capability.options)
        for key, capability in insight.capabilities().items()
    }
    found |= {Key(Kind.MODE, channel): set() for channel in _MODE_NAMES}
    found |= {
        Key(Kind.TARGET_TEMPERATURE, "eco"): set(),
        Key(Kind.WATER_LEVEL): set(appliances.WATER_LEVELS),
        Key(Kind.BREW_STATUS): set(appliances.BREW_STATES.values()),
        Key(Kind.COOKING_MODE): set(appliances.COOKING_MODES.values()),
        **{
            Key(kind, setting): set()
            for kind in (Kind.NUMBER_SETTING, Kind.SWITCH_SETTING)
            for setting in Setting
        },
        Key(Kind.SELECT_SETTING, Setting.INCHING_STATE): {"on", "off"},
        Key(Kind.SELECT_SETTING, Setting.TEMPERATURE_UNIT): {"c", "f"},
    }
    for trait in TRAITS:
        meanings = getattr(trait.codec, "meanings", {}).values()
        words = {word for word in (*trait.defaults, *meanings) if isinstance(word, str)}
        found.setdefault(Key(trait.kind, trait.channel), set()).update(words)
    return found


def entity_classes():
    for platform in Platform:
        if (INTEGRATION / f"{platform}.py").exists():
            module = import_module(f"{PACKAGE}.{platform}")
            for name, cls in inspect.getmembers(module, inspect.isclass):
                if name.startswith("_"):  # It is not created from a capability.
                    continue
                if issubclass(cls, GatewayEntity) and cls.__module__ == module.__name__:
                    yield platform, cls


def possible_entities():
    """Yield an entity for each kind that a class shows, with and without a channel."""
    options = known_options()
    coordinator = MagicMock()
    coordinator.client.devices = {}
    for platform, cls in entity_classes():
        for kind in cls.descriptions:
            keys = {
                Key(kind),
                Key(kind, "1"),
                *(known for known in options if known.kind is kind),
            }
            for key, category, writable in product(keys, Category, (True, False)):
                words = tuple(options.get(key) or ["1"])
                if kind is Kind.PRESS:
                    words = tuple(Gesture)
                device = Device(
                    id="1",
                    name="Device",
                    category=category,
                    capabilities={key: Capability(writable=writable, options=words)},
                )
                if cls.claims(device, key):
                    yield platform, cls(coordinator, device, key)


def words_of(platform, entity):
    """Return the path and the words of each state and attribute that has some."""
    if platform in {Platform.SELECT, Platform.SENSOR}:
        return {"state": [word for word in entity.options or () if not word.isdigit()]}
    if platform is Platform.HUMIDIFIER:
        speeds = set(appliances.FAN_MODES.values()) - {"off"}
        return {"state_attributes.mode.state": speeds}
    if platform is Platform.EVENT:
        return {"state_attributes.event_type.state": entity.event_types}
    if platform is Platform.SWITCH and entity.key.kind is Kind.TIMER:
        return {
            "state_attributes.runs_on": ["name"],
            "state_attributes.runs_on.state": RunsOn,
        }
    return {}


@pytest.fixture(scope="module")
def entities():
    return list(possible_entities())


def test_texts_agree_with_the_entities(entities):
    usage = Usage()
    for platform, entity in entities:
        description, key = entity.entity_description, entity.translation_key
        is_main = description.name is None
        if key is None:
            assert is_main or description.device_class, f"{description.key} has no name"
            continue
        path = f"entity.{platform}.{key}"
        # A main entity is named after its device, unless it has several channels.
        if not is_main or (entity.key.channel and not hasattr(entity, "_attr_name")):
            usage.needs(f"{path}.name", entity.translation_placeholders)
        if platform is Platform.SENSOR and not description.native_unit_of_measurement:
            usage.may(f"{path}.unit_of_measurement")
        if entity.key.kind is Kind.TIMER:
            attribute = f"{path}.state_attributes.runs_on"
            usage.needs(f"{attribute}.name")
            for place in RunsOn:
                usage.needs(f"{attribute}.state.{place}")
        for group, words in words_of(platform, entity).items():
            for word in words:
                usage.needs(f"{path}.{group}.{word}")
    assert_agreement(usage, read_texts("entity"))


def test_icons_agree_with_the_entities(entities):
    usage = Usage()
    for platform, entity in entities:
        if (key := entity.translation_key) is None:
            continue
        description, path = entity.entity_description, f"entity.{platform}.{key}"
        has_cores_icon = (
            description.name is None
            or description.device_class not in {None, "enum"}
            or platform is Platform.ALARM_CONTROL_PANEL
        )
        (usage.may if has_cores_icon else usage.needs)(f"{path}.default")
        for word in words_of(platform, entity).get("state", (STATE_ON, STATE_OFF)):
            usage.may(f"{path}.state.{word}")
    assert_agreement(usage, read_icons("entity"))


def icon_faults(icons):
    listed = json.loads(
        (files("hass_frontend") / "static/mdi/iconList.json").read_text()
    )
    known = {f"mdi:{icon['name']}" for icon in listed}
    for path, icon in icons.items():
        entity, is_state, _ = path.partition(".state.")
        if icon not in known:
            yield f"{path} is no icon"
        elif is_state and icon == icons.get(f"{entity}.default"):
            yield f"{path} repeats the default"


def test_the_frontend_has_every_icon():
    icons = read_json("icons.json")
    assert icons.keys() == {"entity", "services"}
    assert list(icon_faults(leaves(icons))) == []


def test_a_bad_icon_is_noticed():
    icons = {"a.default": "mdi:fan", "a.state.on": "mdi:fan", "b.default": "mdi:fann"}
    assert list(icon_faults(icons)) == [
        "a.state.on repeats the default",
        "b.default is no icon",
    ]
