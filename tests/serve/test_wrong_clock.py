"""What a served API noted while the clock was years ahead does not last for years."""

from time import time

from custom_components.gateway_bridge.protocols.serving import RequestRecord, accounts
from custom_components.gateway_bridge.serve import journal
from custom_components.gateway_bridge.serve.history import History
from tests.common import serve
from tests.protocols.memory import Memory

YEAR = 365 * 86400


def test_login_ends_when_the_clock_is_corrected():
    def holds(issued):
        session = accounts.Session("id", "hash", issued, issued + 3600)
        return session.holds({accounts.PASSWORD_HASH: "hash"})

    assert holds(time() + 60)
    assert not holds(time() + YEAR)


async def test_journal_makes_room_when_the_clock_is_corrected(hass, monkeypatch):
    storage = Memory()
    changes = journal.Journal(hass, await serve(hass, "izot"), storage)
    changes.register("note", lambda _: None)
    for error in (YEAR, 0):
        monkeypatch.setattr(journal, "time", lambda error=error: time() + error)
        await changes.async_make("note", {"error": error})
    assert [record["change"] for record in storage.data.values()] == [{"error": 0}]


async def test_history_shows_new_requests_before_those_from_the_future(hass):
    history = History(hass, await serve(hass, "izot"))
    for error, path in ((YEAR, "/wrong"), (0, "/right")):
        history.add(RequestRecord(time() + error, "GET", path, 200, 1, "", None, None))
    assert [row["path"] for row in history.rows(2)] == ["/right", "/wrong"]
    await history.async_close()
