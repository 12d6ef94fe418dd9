"""The repairs about a plug's timers: rules that were found, and rules that were lost."""

from collections.abc import Sequence

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from ..const import CONF_STORED, CONF_SYSTEM, DOMAIN, WEMO
from ..model import Device, Timer, one_line
from ..model.timer import RunsOn

TIMERS_FOUND = "timers_found"
TIMERS_LOST = "timers_lost"


class TimerIssues:
    """Raises and clears the timer repairs of one config entry."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        """Offer found rules only for a new plug. A bridge runs its own timers."""
        self._hass = hass
        self._entry = entry
        self._offers_found = entry.data[CONF_SYSTEM] == WEMO and not entry.data.get(
            CONF_STORED
        )

    @callback
    def async_update(
        self, device: Device, timers: Sequence[Timer], lost: Sequence[Timer]
    ) -> None:
        """Bring a plug's repairs up to date with its timers."""
        self._async_show(TIMERS_LOST, device, lost)
        found = [
            timer
            for timer in timers
            if timer.enabled and timer.is_runnable and timer.runs_on is RunsOn.PLUG
        ]
        issue_id = self._issue_id(TIMERS_FOUND, device)
        is_shown = ir.async_get(self._hass).async_get_issue(DOMAIN, issue_id)
        if self._offers_found or is_shown:
            self._async_show(TIMERS_FOUND, device, found)
        self._offers_found = False

    def _issue_id(self, problem: str, device: Device) -> str:
        return f"{problem}_{self._entry.entry_id}_{device.id}"

    @callback
    def _async_show(
        self, problem: str, device: Device, timers: Sequence[Timer]
    ) -> None:
        issue_id = self._issue_id(problem, device)
        if not timers:
            ir.async_delete_issue(self._hass, DOMAIN, issue_id)
            return
        ir.async_create_issue(
            self._hass,
            DOMAIN,
            issue_id,
            data={
                "problem": problem,
                "entry_id": self._entry.entry_id,
                "device_id": device.id,
            },
            is_fixable=True,
            is_persistent=True,
            severity=ir.IssueSeverity.WARNING,
            translation_key=problem,
            translation_placeholders={
                "name": one_line(device.name),
                "timers": "\n".join(f"- {code_span(timer.name)}" for timer in timers),
            },
        )


def code_span(text: str) -> str:
    """Return Markdown that shows a name as plain text."""
    return "`" + one_line(text).replace("`", "'") + "`"


async def async_remove_timer_issues(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Delete the timer repairs of a deleted entry."""
    prefixes = tuple(f"{one}_{entry.entry_id}_" for one in (TIMERS_FOUND, TIMERS_LOST))
    for domain, issue_id in list(ir.async_get(hass).issues):
        if domain == DOMAIN and issue_id.startswith(prefixes):
            ir.async_delete_issue(hass, DOMAIN, issue_id)
