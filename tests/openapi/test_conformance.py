"""The servers do what their OpenAPI documents say, and the documents say all of it."""

from copy import deepcopy
import json
import re
from urllib.parse import parse_qs, urlencode

import pytest

from homeassistant.exceptions import HomeAssistantError
from tests.guards.admin import routes_of, walk
from tests.guards.contracts import PASSWORD, Request
from tests.guards.test_scopes import create_guest
from tests.serve import entities
from tests.serve.common import coming_from

from .document import Document, check, fits

REST = "/open-api/v2/rest"
SOUND = {"name": "alert1", "volume": 5, "countdown": 1}
MORE = {
    "gem": [
        Request("GET", f"/api/data/{table}")
        for table in ("zone", "macro", "subsystem", "device", "site_space", "attribute")
    ],
    "ihost": [
        Request("GET", f"{REST}/bridge/access_token?app_name=new"),
        Request(
            "POST", f"{REST}/hardware/speaker", {"type": "play_sound", "sound": SOUND}
        ),
        Request(
            "POST",
            f"{REST}/hardware/speaker",
            {"type": "play_beep", "beep": {"name": "bootComplete", "volume": 5}},
        ),
        Request("PUT", f"{REST}/devices/discovery", {"enable": True, "type": "zigbee"}),
    ],
    "izot": [
        Request("GET", f"/api/{name}/{query}")
        for name in ("devices", "datapoints")
        for query in (
            "",
            "?depth=1",
            "?depth=2",
            "?depth=2&ref_type=id",
            "?fields=devid",
        )
    ],
    "open_wemo": [
        Request("GET", "/api/devices"),
        Request("GET", "/api/discover?timeout=1"),
    ],
}
GONE = object()


def every_request(api):
    """Return requests for every route, with those that delete or log out last."""
    requests = [
        request
        for route, request in walk(api, MORE[api.name])
        # A browser's preflight is no part of the API.
        if not (route.method == "OPTIONS" and api.name != "izot")
    ]
    return sorted(
        requests,
        key=lambda request: (
            "reboot" in request.path,
            "logout" in request.path,
            request.method == "DELETE",
            request.stage is None and request.method == "DELETE",
        ),
    )


async def test_operations_have_unique_ids_summaries_and_their_routes_security(
    api, document
):
    operations = document.operations.values()
    ids = [operation["operationId"] for operation in operations]
    assert len(set(ids)) == len(ids)
    assert all(re.fullmatch(r"[a-z0-9_]+", name) for name in ids)
    assert all(operation["summary"] for operation in operations)
    schemes = document.content["components"]["securitySchemes"]
    for route in routes_of(api):
        if route.method != "OPTIONS" or api.name == "izot":
            path = route.path.replace("{entity}", "zone")
            security = document.operation(route.method, path)["security"]
            assert route.public == (not security or {} in security), route
            assert all(name in schemes for names in security for name in names)


async def test_replies_of_every_route_are_documented(hass, api, document):
    for request in every_request(api):
        document.check_reply(request, await api.send(*request[:3]))
        await hass.async_block_till_done()


@pytest.mark.parametrize("name", ["open_wemo"])
async def test_replies_in_the_bridge_dialect_are_documented(hass, api, document):
    entry = api.admin.entry(api.entry_id)
    options = {**entry.options, "dialect": "bridge"}
    hass.config_entries.async_update_entry(entry, options=options)
    await hass.async_block_till_done()
    assert (await api.ok("GET", "/api"))["dialect"] == "bridge"
    await test_replies_of_every_route_are_documented(hass, api, document)


async def test_refusals_of_every_route_are_documented(hass, api, document):
    requests = [
        request for request in every_request(api) if "reboot" not in request.path
    ]

    async def send_all(change=lambda request: request, **options):
        for request in map(change, requests):
            document.check_reply(request, await api.send(*request[:3], **options))

    await send_all(secret=None)
    with coming_from("203.0.113.9"):
        await send_all()
    for state in hass.states.async_all():
        hass.states.async_set(state.entity_id, "unavailable", state.attributes)
    await send_all(lambda request: request._replace(body=request.body and b"{"))
    await send_all()
    await send_all(secret="wrong:wrong")
    await hass.config_entries.async_unload(api.entry_id)
    await send_all()


async def test_rows_of_every_type_of_entity_are_documented(hass, serve_api, name):
    types = "Siren Humidifier Lock Number Select Fan Cover Valve BinarySensor Button"
    types += " Thermostat AirConditioner AlarmPanel"
    household = [getattr(entities, kind)(kind) for kind in types.split()] + [
        entities.Camera("Porch", "rtsp://127.0.0.1/porch"),
        entities.Sensor("Hall", 21.5, "°C", device_class="temperature"),
        entities.Sensor("Mood", "calm"),
    ]
    await entities.add(hass, *household)
    api = await serve_api(name)
    before = await api.send("GET", api.listing)
    entry = api.admin.entry(api.entry_id)
    exposed = [*entry.options["entities"], *(entity.entity_id for entity in household)]
    options = {**entry.options, "entities": exposed}
    hass.config_entries.async_update_entry(entry, options=options)
    await hass.async_block_till_done()
    assert len((await api.send("GET", api.listing)).text) > len(before.text)

    document = await Document.fetch(api)
    for request in every_request(api):
        if request.method == "GET":
            document.check_reply(request, await api.send(*request[:3]))


async def test_exactly_the_lists_with_an_etag_are_documented_as_having_one(
    api, document
):
    tagged = set()
    for request in every_request(api):
        if request.method != "GET":
            continue
        if tag := (await api.send(*request[:2])).headers.get("ETag"):
            reply = await api.send(*request[:2], headers={"If-None-Match": tag})
            assert reply.status == 304
            document.check_reply(request, reply)
            tagged.add(document.operation(*request[:2])["operationId"])
    assert tagged == {
        operation["operationId"]
        for operation in document.operations.values()
        if "304" in operation["responses"]
    }


async def test_rows_may_have_the_extra_fields_of_an_imported_device(document):
    assert '"additionalProperties": false' not in json.dumps(document.content)


async def test_reply_to_a_caller_over_its_budget_is_documented(api, document):
    _, secret = await create_guest(api, requests_per_minute=1)
    request = Request("GET", api.listing)
    await api.send(*request[:2], secret=secret)
    reply = await api.send(*request[:2], secret=secret)
    assert "Retry-After" in reply.headers
    document.check_reply(request, reply)


@pytest.mark.parametrize("name", ["izot"])
async def test_results_of_a_failed_bulk_write_are_documented(hass, api, document):
    hass.data["light"].get_entity("light.lamp").fault = HomeAssistantError("no")
    points = await api.ok("GET", "/api/datapoints/?name=state")
    body = [{"id": point["id"], "value": "on", "notes": "a"} for point in points]
    request = Request("PATCH", "/api/datapoints/", body)
    reply = await api.send(*request[:3])
    assert reply.json["results"]
    document.check_reply(request, reply)


async def test_valid_requests_fit_the_document(api, document):
    for request in (*api.requests(), *MORE[api.name]):
        if request.body:
            assert fits(document.body_schema(request), request.body), request
        operation = document.operation(*request[:2])
        names = {parameter["name"] for parameter in operation["parameters"]}
        assert parse_qs(request.path.partition("?")[2]).keys() <= names, request


def violations(schema, value, path=()):
    """Yield a place in a valid value, and what breaks one rule of the schema there."""
    if "anyOf" in schema:
        schema = next(variant for variant in schema["anyOf"] if fits(variant, value))
    kind = schema.get("type")
    if kind:
        yield path, [[]] if kind == "object" else {"a": {}}
    for keyword, broken in (
        ("enum", lambda _: "none of these"),
        ("minimum", lambda limit: limit - 1),
        ("maximum", lambda limit: limit + 1),
        ("maxLength", lambda limit: value.ljust(limit + 1, "x")),
        ("minLength", lambda limit: value[: limit - 1] if limit else GONE),
        ("maxItems", lambda limit: value[:1] * (limit + 1)),
        ("minItems", lambda limit: value[: limit - 1] if limit else GONE),
    ):
        if keyword in schema and (wrong := broken(schema[keyword])) is not GONE:
            yield path, wrong
    if kind == "array" and value:
        yield from violations(schema["items"], value[0], (*path, 0))
    if kind == "object":
        for name in schema.get("required", ()):
            yield (*path, name), GONE
        for name, item in value.items():
            fields = schema.get("properties", {})
            own = fields.get(name, schema.get("additionalProperties", {}))
            yield from violations(own, item, (*path, name))


def replaced(value, path, new):
    if not path:
        return new
    value = parent = deepcopy(value)
    for key in path[:-1]:
        parent = parent[key]
    if new is GONE:
        del parent[path[-1]]
    else:
        parent[path[-1]] = new
    return value


async def test_a_body_that_breaks_a_documented_rule_is_refused(api, document):
    accepted = []
    tried = 0
    for request in api.requests():
        if not request.body:
            continue
        schema = document.body_schema(request)
        for path, wrong in violations(schema, request.body):
            body = replaced(request.body, path, wrong)
            if not fits(schema, body):
                tried += 1
                reply = await api.send(request.method, request.path, body)
                document.check_reply(request, reply)
                if api.succeeded(reply):
                    accepted.append((*request[:2], path, str(wrong)[:20]))
        await api.ok(*request[:3])
    assert tried > 15
    assert accepted == []


@pytest.mark.parametrize("name", ["izot"])
async def test_redirect_of_a_login_form_is_documented(api, document):
    headers = {"Cookie": "izot_session=abc"}
    page = await api.send("GET", "/api/?format=api", secret=None, headers=headers)
    token = re.search(r'csrfmiddlewaretoken" value="(\w+)', page.text)[1]
    form = {"csrfmiddlewaretoken": token, "username": "panel", "password": PASSWORD}
    request = Request("POST", "/forms/login/", urlencode(form).encode())
    [(media_type, body)] = document.operation(*request[:2])["requestBody"][
        "content"
    ].items()
    check(body["schema"], form)

    reply = await api.send(*request[:3], headers=headers | {"Content-Type": media_type})

    assert reply.status == 303
    document.check_reply(request, reply)
