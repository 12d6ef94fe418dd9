"""services.yaml and the actions' texts and icons, against the registered schemas."""

from copy import deepcopy

import pytest
import voluptuous as vol

from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.serve.caller_fields import SUGGESTED_BUDGET
from homeassistant.helpers import config_validation as cv, selector
from homeassistant.setup import async_setup_component
from homeassistant.util.yaml import load_yaml_dict, parse_yaml

from .common import INTEGRATION, Usage, assert_agreement, read_icons, read_texts

TARGET = {str(name) for name in cv.ENTITY_SERVICE_FIELDS}
# The action editor starts a ticked field at its default. Without one, it starts a number
# at its minimum and a switch at off. These fields have a default for the editor alone.
STARTING_VALUES = {
    "create_client.enabled": True,
    "create_client.requests_per_minute": SUGGESTED_BUDGET,
    "update_client.requests_per_minute": SUGGESTED_BUDGET,
    "import_served_ids.dry_run": True,
    "create_timer.enabled": True,
    "create_timer.start_offset": 0,
    "create_timer.end_offset": 0,
    "update_timer.start_offset": 0,
    "update_timer.end_offset": 0,
}


def markers(schema):
    """Return the markers and validators of a schema, however it is wrapped."""
    if isinstance(schema, dict):
        return {str(key): (key, validator) for key, validator in schema.items()}
    if isinstance(schema, vol.All):
        return {
            key: pair
            for part in schema.validators
            for key, pair in markers(part).items()
        }
    return markers(schema.schema) if isinstance(schema, vol.Schema) else {}


def fields_of(schema):
    target = TARGET if markers(schema).keys() >= TARGET else ()
    return {
        name: (marker, validator)
        for name, (marker, validator) in markers(schema).items()
        if name not in target and not isinstance(marker, vol.Remove)
    }


def offered(field):
    """Return the values that a field's form suggests, and those at its limits."""
    ((kind, config),) = field["selector"].items()
    config = config or {}
    values = [field[key] for key in ("default", "example") if key in field]
    if kind == "object":
        return [parse_yaml(str(value)) for value in values]
    return [
        *values,
        *(config[key] for key in ("min", "max") if key in config),
        *(
            option if isinstance(option, str) else option["value"]
            for option in config.get("options", ())
        ),
    ]


def field_faults(field, marker, validator, starting_value):
    if field.keys() - {"default", "example", "required", "selector"}:
        yield "has an unknown key"
    if field.get("required", False) != isinstance(marker, vol.Required):
        yield "differs on being required"
    default = starting_value if marker.default is vol.UNDEFINED else marker.default()
    if field.get("default") != (None if default == {} else default):
        yield "has another default"
    try:
        selector.validate_selector(field["selector"])
    except vol.Invalid:
        yield "has a bad selector"
        return
    for value in offered(field):
        try:
            vol.Schema(validator)(value)
        except vol.Invalid:
            yield f"offers {value}, which is refused"


def faults(described, schemas):
    for action in described.keys() ^ schemas.keys():
        yield f"{action} is on one side only"
    for action in described.keys() & schemas.keys():
        shown, taken = described[action].get("fields", {}), fields_of(schemas[action])
        if ("target" in described[action]) != (
            markers(schemas[action]).keys() >= TARGET
        ):
            yield f"{action} differs on having a target"
        for name in shown.keys() ^ taken.keys():
            yield f"{action}.{name} is on one side only"
        for name in shown.keys() & taken.keys():
            starting_value = STARTING_VALUES.get(f"{action}.{name}")
            for fault in field_faults(shown[name], *taken[name], starting_value):
                yield f"{action}.{name} {fault}"


@pytest.fixture
async def schemas(hass):
    assert await async_setup_component(hass, DOMAIN, {})
    actions = hass.services.async_services_for_domain(DOMAIN)
    return {name: action.schema for name, action in actions.items()}


@pytest.fixture
def described():
    return load_yaml_dict(INTEGRATION / "services.yaml")


def test_services_yaml_agrees_with_the_schemas(described, schemas):
    assert sorted(faults(described, schemas)) == []
    for action in described.values():
        assert action.keys() <= {"fields", "target"}
        selector.TargetSelector.CONFIG_SCHEMA(action.get("target", {}))


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        ("dance", {}, "dance is on one side only"),
        ("query", None, "query is on one side only"),
        ("query.target", {}, "query differs on having a target"),
        ("list_timers.target", None, "list_timers differs on having a target"),
        ("query.fields.order", {}, "query.order is on one side only"),
        ("query.fields.where", None, "query.where is on one side only"),
        ("query.fields.table.name", "Table", "query.table has an unknown key"),
        ("query.fields.table.required", None, "query.table differs on being required"),
        ("query.fields.table.default", "zone", "query.table has another default"),
        ("query.fields.table.selector", {"txt": {}}, "query.table has a bad selector"),
        (
            "send_command.fields.level.selector.number.max",
            255,
            "send_command.level offers 255, which is refused",
        ),
    ],
)
def test_a_difference_is_noticed(described, schemas, path, value, fault):
    node = spoiled = deepcopy(described)
    *parents, last = path.split(".")
    for key in parents:
        node = node[key]
    if value is None:
        del node[last]
    else:
        node[last] = value
    assert list(faults(spoiled, schemas)) == [fault]


def test_texts_agree_with_the_schemas(schemas):
    usage = Usage()
    for action, schema in schemas.items():
        for path in (
            action,
            *(f"{action}.fields.{name}" for name in fields_of(schema)),
        ):
            usage.needs(f"services.{path}.name")
            usage.needs(f"services.{path}.description")
    assert_agreement(usage, read_texts("services"))


def test_icons_agree_with_the_actions(schemas):
    usage = Usage()
    for action in schemas:
        usage.needs(f"services.{action}.service")
    assert_agreement(usage, read_icons("services"))
