"""The repairs that an entry raises when it cannot run."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from ..const import DOMAIN

ANOTHER_GATEWAY = "another_gateway"
PORT_IN_USE = "port_in_use"
PUBLISHED_LEFT_BEHIND = "published_left_behind"
STORAGE_DAMAGED = "storage_damaged"
STORAGE_NEWER = "storage_newer"
TASK_FAILED = "task_failed"
_PROBLEMS = {ANOTHER_GATEWAY, PORT_IN_USE, STORAGE_DAMAGED, STORAGE_NEWER, TASK_FAILED}


@callback
def async_raise(
    hass: HomeAssistant,
    entry: ConfigEntry,
    problem: str,
    detail: str,
    fingerprint: str | None = None,
) -> None:
    """Tell the user what keeps an entry from running, and nothing else."""
    _clear(hass, entry, _PROBLEMS - {problem})
    ir.async_create_issue(
        hass,
        DOMAIN,
        f"{problem}_{entry.entry_id}",
        data={
            "problem": problem,
            "entry_id": entry.entry_id,
            "fingerprint": fingerprint,
        },
        is_fixable=problem in {ANOTHER_GATEWAY, STORAGE_DAMAGED},
        severity=ir.IssueSeverity.ERROR,
        translation_key=problem,
        translation_placeholders={"title": entry.title, "detail": detail},
    )


@callback
def async_clear(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Take back an entry's repairs, once it has started or is gone."""
    _clear(hass, entry, _PROBLEMS)


def _clear(hass: HomeAssistant, entry: ConfigEntry, problems: set[str]) -> None:
    for problem in problems:
        ir.async_delete_issue(hass, DOMAIN, f"{problem}_{entry.entry_id}")
