"""No request makes a server fail, and bodies are taken as people really send them."""

from copy import deepcopy
import json
import re
from urllib.parse import parse_qsl, quote

from hypothesis import HealthCheck, Phase, given, settings, strategies as st
import pytest
from yarl import URL

from custom_components.gateway_bridge.protocols.common.transport import Transport
from custom_components.gateway_bridge.protocols.ihost.server import directives
from custom_components.gateway_bridge.protocols.serving.limits import LoginThrottle
from tests.disk import hass_config_dir, hass_storage
from tests.guards.admin import walk
from tests.guards.contracts import PASSWORD, Reply, Request
from tests.guards.fixtures import addon, admin, name, serve_api
from tests.serve.entities import AlarmPanel, add

__all__ = ["addon", "admin", "hass_config_dir", "hass_storage", "name", "serve_api"]

COOKIE = "izot_session=a; izot_port_session=a"
GONE = object()
ODD_TEXT = [
    *(
        "",
        " ",
        "0",
        "-1",
        "1e999",
        "nan",
        "9" * 30,
        "²",
        "١",
        "\x00",
        "a\nb",
        "é😀",
        "%",
    ),
    *("x" * 3000, "0001-01-01T00:00:00+23:59", "9999-12-31T23:59:59-23:59"),
    *("http://", "http://[", "http://[::1]:99999/", "http://a..b/", "http://xn--/"),
    *("rtsp://:@localhost:0", "http://℀/", "http://[::1%25lo]/", "http://127.0.0.1/%"),
    *("/api/devices/²/", "/api//", "/api/[", "/api/?%ff=%"),
]
ODD = [
    *(GONE, None, True, 0, -1, 0.5, 255, 2**63, -(2**63), 10**30, 1e308),
    *([], [None], [[]], [{}], {}, {"": None}, {"a": {}}, *ODD_TEXT),
]
VALUES = st.sampled_from(ODD) | st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8),
    lambda children: (
        st.lists(children, max_size=2) | st.dictionaries(st.text(max_size=3), children)
    ),
    max_leaves=3,
)
TEXTS = st.sampled_from(ODD_TEXT) | st.text(max_size=8)
QUERY_NAMES = [
    *("access_token", "accept", "after", "app_name", "before", "category"),
    *("depth", "device", "end_time", "fields", "format", "from_index"),
    *("id", "ids", "includeState", "limit", "max_age", "min_age"),
    *("name", "order", "ordering", "ref_type", "search", "start_time"),
    *("timeout", "type", "url", "value"),
]
HEADERS = ("Accept", "Content-Type", "Cookie", "Host", "Origin", "X-CSRFToken")
ODD_HEADERS = ["", "text/html", "a/b;q=nan,*/*;q=", "[", "xn--", "a:b:c", "é", 'a="; =']


@pytest.fixture
async def api(hass, serve_api, name, addon, monkeypatch):
    """Serve with all options on. Directives go to the add-on, whatever their URL."""
    monkeypatch.setattr(LoginThrottle, "FAILURES_PER_MINUTE", 10**9)
    monkeypatch.setattr(
        directives, "Transport", lambda session, *_: Transport(session, URL(addon.url))
    )
    options = {"allow_manage": True} if name == "open_wemo" else {}
    more = await add(hass, AlarmPanel("Alarm")) if name == "ihost" else ()
    return await serve_api(name, *more, **options)


@pytest.fixture
async def requests(api):
    """Return requests for every route, with a valid body where one is needed."""
    more = []
    if api.name == "ihost":
        rest = "/open-api/v2/rest"
        sound = {"name": "alert1", "volume": 5, "countdown": 1}
        more = [
            (
                "POST",
                f"{rest}/hardware/speaker",
                {"type": "play_sound", "sound": sound},
            ),
            ("PUT", f"{rest}/devices/discovery", {"enable": True, "type": "zigbee"}),
        ]
    elif api.name == "open_wemo":
        more = [("POST", api.listing, {"name": "New", "host": "127.0.0.1", "port": 1})]
    elif api.name == "izot":
        page = await api.send("GET", "/api/?format=api", headers={"Cookie": COOKIE})
        token = re.search(r'csrfmiddlewaretoken" value="(\w+)', page.text)[1]
        form = {"csrfmiddlewaretoken": token, "next": "/api/", "value": "on"}
        form |= {"username": "panel", "password": PASSWORD}
        paths = ("login", "logout", f"datapoints/{api.point}")
        more = [("POST", f"/forms/{path}/", form) for path in paths]
    found = [request for _, request in walk(api, [Request(*fields) for fields in more])]
    if api.name == "ihost":
        v2 = [
            request for request in found if request.body and "event" not in request.body
        ]
        found += [
            request._replace(path=request.path.replace("/v2/", "/v1/"))
            for request in v2
        ]
    return found


@pytest.fixture
def survive(hass, api, caplog):
    """Return a function that sends a request and asserts that no server error follows."""
    api.base = api.mounts["port"]  # Core's security filter would block some requests.

    async def send(method, path, body=None, headers=None):
        options = {"secret": None} if path.startswith("/api/logout") else {}
        headers = {"Cookie": COOKIE} | (headers or {})
        reply = await api.send(method, path, body, headers=headers, **options)
        failures = [record for record in caplog.records if record.exc_info]
        assert not failures, (method, path, body, headers, caplog.text[-1500:])
        assert not api.faulted(reply), (method, path, body, headers, reply)
        caplog.clear()
        if "reboot" in path:
            await hass.async_block_till_done()

    return send


def places(value, path=()):
    """Yield the path to a JSON value, and to everything in it."""
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


def replaced(body, path, value):
    """Return a body with one place changed, or removed if the value is GONE."""
    holder = [deepcopy(body)]
    parent = holder
    *parents, last = 0, *path
    for key in parents:
        parent = parent[key]
    if value is GONE:
        del parent[last]
    else:
        parent[last] = deepcopy(value)
    return holder[0] if holder else None


def with_parameter(path, name, text):
    path, _, query = path.partition("?")
    pairs = dict(parse_qsl(query)) | {name: text}
    return f"{path}?" + "&".join(
        f"{key}={quote(value)}" for key, value in pairs.items()
    )


def with_segment(path, place, text):
    segments = path.split("/")
    segments[-1 - place % (len(segments) - 1)] = quote(text, safe="")
    return "/".join(segments)


@st.composite
def mutations(draw, requests):
    method, path, body, _ = draw(st.sampled_from(requests))
    headers = {}
    kinds = ("value",) * 6 * bool(body) + ("query", "query", "path", "header", "bytes")
    for kind in draw(st.lists(st.sampled_from(kinds), min_size=1, max_size=2)):
        if kind == "value" and not isinstance(body, bytes):
            place = draw(st.sampled_from(list(places(body))))
            body = replaced(body, place, draw(VALUES))
        elif kind == "query":
            path = with_parameter(path, draw(st.sampled_from(QUERY_NAMES)), draw(TEXTS))
        elif kind == "path":
            path = with_segment(
                path.partition("?")[0], draw(st.integers(0, 2)), draw(TEXTS)
            )
        elif kind == "header":
            headers[draw(st.sampled_from(HEADERS))] = draw(st.sampled_from(ODD_HEADERS))
        elif method not in {"GET", "OPTIONS"} and not isinstance(body, bytes):
            text = json.dumps(body).encode()
            body = text[: draw(st.integers(0, len(text)))] + draw(st.binary(max_size=4))
            headers["Content-Type"] = "application/x-www-form-urlencoded"
    return method, path, body, headers


@pytest.mark.parametrize("count", [150, pytest.param(1500, marks=pytest.mark.slow)])
async def test_mutated_requests_cause_no_server_error(
    hass, api, requests, survive, count
):
    # Requests change the server's state, so a failure cannot be replayed to shrink it.
    @settings(
        max_examples=count,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(
        mutations(
            [
                *requests,
                *(request for request in requests for _ in "abc" if request.body),
            ]
        )
    )
    def collect(request):
        drawn.append(request)

    drawn = []
    collect()
    for request in drawn:
        await survive(*request)
    await api.ok("GET", api.listing)
    assert await hass.config_entries.async_reload(api.entry_id)


@pytest.mark.slow
@pytest.mark.timeout(600)
async def test_no_odd_value_in_any_place_causes_a_server_error(
    hass, api, requests, survive
):
    # Deletions come last, so that the other requests find what they name.
    for method, path, body, _ in sorted(
        requests, key=lambda request: request.method == "DELETE"
    ):
        if method == "OPTIONS" or "reboot" in path:
            continue
        for place in places(body) if body else ():
            for value in ODD:
                await survive(method, path, replaced(body, place, value))
        plain, _, query = path.partition("?")
        for text in ODD_TEXT:
            for parameter, _ in parse_qsl(query):
                await survive(method, with_parameter(path, parameter, text), body)
            for place in range(2):
                await survive(method, with_segment(plain, place, text), body)
    await api.ok("GET", api.listing)
    assert await hass.config_entries.async_reload(api.entry_id)


FORM = "application/x-www-form-urlencoded"
HABITS = {
    "byte-order mark": ("utf-8-sig", "application/json"),
    "PowerShell's UTF-16": ("utf-16", "application/json; charset=utf-16"),
    "curl -d": ("utf-8", FORM),
    "curl -d with a byte-order mark": ("utf-8-sig", FORM),
    "fetch() without headers": ("utf-8", "text/plain;charset=UTF-8"),
    "no content type": ("utf-8", None),
}


async def test_bodies_are_accepted_as_common_tools_send_them(api):
    for request in (request for request in api.requests() if request.body):
        for number, (habit, (encoding, content_type)) in enumerate(HABITS.items()):
            if (api.name, habit) == ("izot", "fetch() without headers"):
                continue  # The IzoT API specifies a 415 for this.
            text = json.dumps(request.body, indent=2, ensure_ascii=False) + "\n"
            # Each created item needs a different name.
            text = re.sub(r'(/Yard|"cy)(?=")', rf"\g<1>{number}", text)
            [(name, value)] = api.present(api.secret).items()
            value = re.sub(
                r"^(Bearer|Basic) ", lambda match: match[0].lower() + " ", value
            )
            async with api.admin.session.request(
                request.method,
                api.base + request.path,
                data=text.replace("\n", "\r\n").encode(encoding),
                headers={name.upper(): value}
                | ({"Content-Type": content_type} if content_type else {}),
                skip_auto_headers=["Content-Type"],
            ) as reply:
                answer = Reply(reply.status, reply.headers, await reply.text())
            assert api.succeeded(answer), (habit, request, answer)


async def test_whole_numbers_may_have_a_decimal_point(api):
    """Many languages have one kind of number, and write 12 as 12.0."""
    for method, path, body, _ in (
        request for request in api.requests() if request.body
    ):
        await api.ok(method, path, json.loads(json.dumps(body), parse_int=float))
