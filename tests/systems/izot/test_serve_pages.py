"""The browsable API: its cookie, its forms, and what it lets a browser do."""

from html.parser import HTMLParser
import json
import re

import pytest

from tests.common import call
from tests.simulators.izot import PASSWORD

HTML = {"Accept": "text/html"}
TOKEN = "csrfmiddlewaretoken"


class Page(HTMLParser):
    """A page's tags, links, forms and reply."""

    def __init__(self, reply):
        super().__init__()
        self.reply = reply
        self.tags = []
        self.links = []
        self.forms = {}
        self.content = ""
        self._in_content = False
        self.feed(reply.text)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        self.tags.append(tag)
        self._in_content |= tag == "pre"
        if tag == "a":
            self.links.append(attrs["href"])
        elif tag == "form":
            self.forms[attrs["action"]] = {}
        elif tag == "input":
            [*self.forms.values()][-1][attrs["name"]] = attrs.get("value", "")

    def handle_data(self, data):
        self.content += data * self._in_content


async def open_page(caller, path):
    return Page(await caller.send("GET", path, headers=HTML))


async def post(caller, page, action, **fields):
    return await caller.send(
        "POST", action, data=page.forms[action] | fields, headers=HTML
    )


async def log_in(caller, username="bridge", password=PASSWORD, **fields):
    page = await open_page(caller, "devices/?depth=1")
    return await post(
        caller, page, "/forms/login/", username=username, password=password, **fields
    )


@pytest.fixture
def browser(api):
    """Return a caller that sends cookies and no Basic login."""
    return api.user()


async def test_browser_can_log_in_write_and_log_out(browser, pump):
    assert (await log_in(browser, password="wrong")).status == 403
    reply = await log_in(browser)
    assert (reply.status, reply.headers["Location"]) == (303, "/api/devices/?depth=1")
    cookie = reply.headers["Set-Cookie"]
    assert {"HttpOnly", "SameSite=Lax"} <= set(cookie.split("; "))

    page = await open_page(browser, "datapoints/4/")
    reply = await post(browser, page, "/forms/datapoints/4/", value="perhaps")
    assert (reply.status, pump.commands) == (400, [])
    assert "/api/datapoints/4/" in Page(reply).links
    reply = await post(browser, page, "/forms/datapoints/4/", value="on")
    assert (reply.headers["Location"], pump.is_on) == ("/api/datapoints/4/", True)
    for path in ("datapoints/5/", "devices/1/", "nothing/", ""):
        assert list((await open_page(browser, path)).forms) == ["/forms/logout/"], path

    await post(browser, page, "/forms/logout/")
    browser.session.cookie_jar.clear()
    old = {"Cookie": cookie.partition(";")[0]}
    assert (await browser.send("GET", "devices/", headers=old)).status == 403


async def test_cookie_without_a_csrf_token_changes_nothing(browser, pump):
    before = (await open_page(browser, "")).forms["/forms/login/"][TOKEN]
    assert (await log_in(browser, **{TOKEN: "0" * 64})).status == 403
    await log_in(browser)
    page = await open_page(browser, "datapoints/4/")

    async def patch(headers):
        body = {"value": "on"}
        return (
            await browser.send("PUT", "datapoints/4/", body, headers=headers)
        ).status

    assert await patch({}) == 403
    for token in ("", "é", before):
        assert await patch({"X-CSRFToken": token}) == 403
        for action in page.forms:
            reply = await post(browser, page, action, value="on", **{TOKEN: token})
            assert reply.status == 403
    assert (await browser.send("POST", "devices/2/poll/")).status == 403
    assert not pump.commands
    assert await patch({"X-CSRFToken": page.forms["/forms/logout/"][TOKEN]}) == 200


async def test_a_read_only_account_has_no_form(api, browser, pump):
    await log_in(browser, "viewer")
    page = await open_page(browser, "datapoints/4/")
    assert list(page.forms) == ["/forms/logout/"]
    form = page.forms["/forms/logout/"] | {"value": "on"}
    assert (await browser.send("POST", "/forms/datapoints/4/", data=form)).status == 403
    assert not pump.commands

    await api.ok("PATCH", "users/3/", {"password": "another"})
    assert (await browser.send("GET", "devices/")).status == 403


async def test_login_redirects_only_within_the_api(browser):
    for target in (
        *("//localhost/api/", "http://localhost/api/", "/lovelace"),
        *("/api/../x", "/api/%2E%2E/x", "/api/\\x", "/api/\r\nA: b"),
    ):
        browser.session.cookie_jar.clear()
        assert (await log_in(browser, next=target)).headers["Location"] == "/api/"


async def test_names_and_notes_are_escaped(api, browser, lamp):
    markup = '"></pre><script>x()</script>'
    lamp.report(name=markup)
    await api.ok(
        "PATCH", "devices/1/", {"notes": "http://localhost/", "categories": markup}
    )
    await api.ok("POST", "users/", {"username": markup, "password": PASSWORD})
    await log_in(browser, markup)

    for path in (
        "devices/?depth=2",
        "datapoints/1/",
        "users/",
        f"devices/?x={markup}",
        "devices/?ids=9",
    ):
        page = await open_page(browser, path)
        assert json.loads(page.content) == await browser.get(path)
        assert "script" not in page.tags
        assert all(
            link.startswith(("/api/", f"{api.base}/api/")) for link in page.links
        )


async def test_no_reply_may_run_a_script(api, browser):
    for caller in (api, browser):
        for path in ("devices/.api", "devices/.xml", "nothing/.api"):
            headers = (await caller.send("GET", path)).headers
            assert headers["X-Content-Type-Options"] == "nosniff"
            assert {
                "default-src 'none'",
                "script-src 'none'",
                "frame-ancestors 'none'",
                "form-action 'self'",
            } <= set(headers["Content-Security-Policy"].split("; "))


def cells(page):
    return [
        re.sub(r"<[^>]*>", "", cell)
        for cell in re.findall(r"<td>(.*)</td>", page.reply.text)
    ]


async def test_datapoints_show_the_names_of_the_callers_devices(hass, api, browser):
    await call(
        hass,
        "create_client",
        config_entry_id=api.entry.entry_id,
        response=True,
        name="guest",
        password=PASSWORD,
        access="read",
        scope="selected",
        entities=["switch.pump"],
    )
    await log_in(browser, "guest")
    for path in (
        "datapoints/",
        "datapoints/?fields=value",
        "datapoints/4/",
        "devices/2/datapoints/",
    ):
        page = await open_page(browser, path)
        assert cells(page) == ["Pump", "state", "off"]
        assert "Lamp" not in page.reply.text


async def test_write_is_confirmed_once_on_its_own_page(browser):
    async def is_confirmed(number):
        page = await open_page(browser, f"datapoints/{number}/")
        return "The value was written." in page.reply.text

    await log_in(browser)
    page = await open_page(browser, "datapoints/4/")
    await post(browser, page, "/forms/datapoints/4/", value="perhaps")
    assert not await is_confirmed(4)
    await post(browser, page, "/forms/datapoints/4/", value="on")
    assert [await is_confirmed(number) for number in (1, 4, 4)] == [False, True, False]


@pytest.mark.parametrize("form", ["login", "logout", "datapoints/4"])
async def test_form_from_before_a_restart_is_refused_with_a_way_back(
    hass, api, browser, pump, form
):
    login = {"username": "bridge", "password": PASSWORD}
    if form != "login":
        await log_in(browser)
    page = await open_page(browser, "datapoints/4/")
    await hass.config_entries.async_reload(api.entry.entry_id)

    reply = await post(browser, page, f"/forms/{form}/", value="on", **login)

    assert reply.status == 403
    assert "That page had expired, so nothing was changed." in reply.text
    assert "CSRF" not in reply.text
    assert (await browser.send("GET", "devices/")).status == 403
    reply = await post(browser, Page(reply), "/forms/login/", **login)
    assert (reply.headers["Location"], pump.commands) == ("/api/datapoints/4/", [])


async def test_form_without_a_cookie_says_that_cookies_are_needed(browser):
    page = await open_page(browser, "")
    browser.session.cookie_jar.clear()
    reply = await post(browser, page, "/forms/login/", username="a", password="b")
    assert reply.status == 403
    assert "These pages need cookies." in reply.text
