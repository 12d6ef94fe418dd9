"""Home Assistant standing in for an iHost's console and hardware."""

import asyncio
from time import monotonic

import psutil_home_assistant  # type: ignore[import-untyped]

from homeassistant.components import persistent_notification
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import callback
from homeassistant.helpers import issue_registry as ir

from ...const import DOMAIN
from ...protocols.ihost import wire
from ...protocols.ihost.server import IHostServer, LinkRequest
from ...protocols.serving import digest
from ...texts import async_text
from ..host import EntryHost
from .contract import Contract

_SAMPLE_LIFE = 5.0


class IHostHooks:
    """The link button is a repair, and the hardware is the machine we run on."""

    def __init__(self, host: EntryHost) -> None:
        """Stand in for the iHost of a served entry."""
        self._hass = host.hass
        self._entry = host.entry
        self._psutil: psutil_home_assistant.PsutilWrapper | None = None
        self._sample: asyncio.Future[tuple[float, float]] | None = None
        self._sampled = 0.0
        # 02 marks an address that no manufacturer hands out.
        self.mac = "02:" + bytes.fromhex(digest(host.installation)[:10]).hex(":")

    def ask(self, request: LinkRequest) -> None:
        """Raise a repair that names the caller, and point to it."""
        # The name is a stranger's text, shown in a Markdown code span.
        name = request.app_name.translate(dict.fromkeys(map(ord, "`<>"))) or "?"
        placeholders = {"app_name": name, "address": request.address}
        ir.async_create_issue(
            self._hass,
            DOMAIN,
            _issue_id(request),
            data={"entry_id": self._entry.entry_id, "request_id": request.id},
            is_fixable=True,
            severity=ir.IssueSeverity.WARNING,
            translation_key="link_request",
            translation_placeholders=placeholders,
        )
        persistent_notification.async_create(
            self._hass,
            async_text(
                self._hass, "link_waiting", **placeholders, repairs="/config/repairs"
            ),
            self._entry.title,
            _issue_id(request),
        )

    def stop_asking(self, request: LinkRequest) -> None:
        """Take the repair and its notification away."""
        ir.async_delete_issue(self._hass, DOMAIN, _issue_id(request))
        persistent_notification.async_dismiss(self._hass, _issue_id(request))

    async def load(self) -> tuple[float, float]:
        """Return the use of CPU and of memory. Callers share a recent sample."""
        if self._sample is None or monotonic() - self._sampled > _SAMPLE_LIFE:
            self._sample = self._hass.async_add_executor_job(self._measure)
            self._sampled = monotonic()
        return await asyncio.shield(self._sample)

    def _measure(self) -> tuple[float, float]:
        if self._psutil is None:
            self._psutil = psutil_home_assistant.PsutilWrapper()
        psutil = self._psutil.psutil
        return psutil.cpu_percent(interval=0.1), psutil.virtual_memory().percent


def _issue_id(request: LinkRequest) -> str:
    return f"link_{request.id}"


@callback
def async_confirm_link(entry: ConfigEntry, request_id: str) -> None:
    """Press the link button for one waiting caller."""
    server: IHostServer = entry.runtime_data.client.server
    server.link.confirm(request_id)


CONTRACT = Contract(
    title="iHost API",
    create=lambda host: IHostServer(host, IHostHooks(host)),
    carries=wire.carries,
    domains=(
        *("switch", "input_boolean", "light", "fan", "cover", "valve"),
        *("sensor", "binary_sensor", "event"),
    ),
    first_call="/open-api/v1/rest/bridge/access_token?app_name=curl",
)
