"""The fields that every caller has, as forms and actions take them."""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from datetime import date, datetime
from typing import Any

import voluptuous as vol

from homeassistant.core import HomeAssistant
from homeassistant.helpers import (
    area_registry as ar,
    entity_registry as er,
    label_registry as lr,
    selector,
)
from homeassistant.helpers.typing import VolDictType
import homeassistant.util.dt as dt_util

from ..model import InvalidValueError, Phrase
from ..protocols.serving import Access, CallerRows, Rights, digest
from ..protocols.serving.accounts import MAX_ACCOUNTS
from ..protocols.serving.callers import name_of
from ..protocols.serving.rights import (
    ACCESS,
    AREAS,
    ENABLED,
    ENTITIES,
    FIELDS,
    LABELS,
    REQUESTS_PER_MINUTE,
    SCOPE,
    SCOPE_ALL,
    SCOPE_SELECTED,
    SHARES_BUDGET_WITH,
    VALID_FROM,
    VALID_UNTIL,
)

MAX_CALLERS = MAX_ACCOUNTS
MAX_NAME = 128
MIN_TOKEN = 16
MAX_TOKEN = 256
MAX_BUDGET = 1_000_000
SUGGESTED_BUDGET = 6000
"""Requests a minute: several times what a scene of 1,000 entities or a fast poller needs."""

_SELECTION = (ENTITIES, LABELS, AREAS)
_MOMENTS = (VALID_FROM, VALID_UNTIL)
_AFTER_DATES = (REQUESTS_PER_MINUTE, ENABLED)


def _choice(name: str, options: list[str]) -> selector.SelectSelector:
    return selector.SelectSelector(
        selector.SelectSelectorConfig(options=options, translation_key=name)
    )


FORM_FIELDS: VolDictType = {
    vol.Optional(ACCESS): _choice(ACCESS, [access.value for access in Access]),
    vol.Optional(SCOPE): _choice(SCOPE, [SCOPE_ALL, SCOPE_SELECTED]),
    vol.Optional(ENTITIES): selector.EntitySelector({"multiple": True}),
    vol.Optional(LABELS): selector.LabelSelector({"multiple": True}),
    vol.Optional(AREAS): selector.AreaSelector({"multiple": True}),
    vol.Optional(VALID_FROM): selector.DateTimeSelector(),
    vol.Optional(VALID_UNTIL): selector.DateTimeSelector(),
    vol.Optional(REQUESTS_PER_MINUTE): selector.NumberSelector(
        selector.NumberSelectorConfig(mode=selector.NumberSelectorMode.BOX)
    ),
    vol.Optional(ENABLED): selector.BooleanSelector(),
}
"""No field has a default, so a flow that leaves them out limits nothing."""

CLEAR_DATES = "clear_dates"
CHANGE_FIELDS: VolDictType = {
    **{field: kind for field, kind in FORM_FIELDS.items() if field not in _AFTER_DATES},
    vol.Optional(CLEAR_DATES): selector.BooleanSelector(),
    **{field: kind for field, kind in FORM_FIELDS.items() if field in _AFTER_DATES},
}
"""The fields for a stored caller. The frontend's date picker cannot be emptied."""


class CallerFieldError(InvalidValueError):
    """A field of a caller is wrong. `form_error` is the key of a form's text for it."""

    def __init__(self, field: str, expected: str, form_error: str) -> None:
        """Name the field, what it must be, and the form's text."""
        super().__init__(field, expected)
        self.form_error = form_error


def suggested_rights(stored: Mapping[str, Any] | None) -> dict[str, Any]:
    """Return what a form shows for a stored caller, or for a new one."""
    rights = (
        Rights(access=Access.CONTROL, requests_per_minute=SUGGESTED_BUDGET)
        if stored is None
        else Rights.from_data(stored)
    )
    shown = rights.as_data()
    shown |= {name: list((stored or {}).get(name, ())) for name in _SELECTION}
    for name, moment in zip(
        _MOMENTS, (rights.valid_from, rights.valid_until), strict=True
    ):
        shown[name] = moment and f"{dt_util.as_local(moment):%Y-%m-%d %H:%M:%S}"
    return {name: value for name, value in shown.items() if value is not None}


def rights_from_form(
    hass: HomeAssistant, user_input: Mapping[str, Any], stored: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the rights to store after a form was submitted, or raise.

    The frontend always sends the three choices, and leaves out a field that the user
    emptied. Without those choices, a missing field keeps its stored value.
    """
    if user_input.keys() >= {ACCESS, SCOPE, ENABLED}:
        emptied = dict.fromkeys(_SELECTION, ()) | dict.fromkeys(
            (*_MOMENTS, REQUESTS_PER_MINUTE)
        )
        # Pass on only what the user edited, so that a field that was never stored
        # does not replace what an action has stored while the form was open.
        shown = emptied | suggested_rights(stored)
        edited = {**emptied, **user_input}
        user_input = {
            name: value
            for name, value in edited.items()
            if name == SCOPE
            or (value or None) != (shown.get(name) or None)
            or (name == REQUESTS_PER_MINUTE and value == 0)
        }
    if user_input.get(CLEAR_DATES):
        user_input = {**user_input, **dict.fromkeys(_MOMENTS)}
    return changed_rights(hass, user_input, stored)


def changed_rights(
    hass: HomeAssistant, changes: Mapping[str, Any], stored: Mapping[str, Any]
) -> dict[str, Any]:
    """Return a caller's stored rights with some changed, or raise `CallerFieldError`."""
    data = {name: stored[name] for name in FIELDS if name in stored}
    data |= {
        name: changes[name] for name in (SCOPE, ACCESS, ENABLED) if name in changes
    }
    for name in changes.keys() & _MOMENTS:
        moment = parse_moment(name, changes[name])
        data[name] = moment and moment.isoformat()
    if REQUESTS_PER_MINUTE in changes:
        data[REQUESTS_PER_MINUTE] = _parse_budget(changes[REQUESTS_PER_MINUTE])
        if data[REQUESTS_PER_MINUTE] != stored.get(REQUESTS_PER_MINUTE):
            data.pop(SHARES_BUDGET_WITH, None)
    for name in _SELECTION:
        if name not in changes:
            continue
        before = set(stored.get(name, ()))
        data[name] = _ids(hass, name, changes[name], before)
        if SCOPE not in changes:
            # Someone who gives a selection means to limit the caller to it. That also
            # holds for an empty one, such as from a template that found nothing.
            data[SCOPE] = SCOPE_SELECTED
        elif changes[SCOPE] == SCOPE_ALL and set(data[name]) - before:
            raise CallerFieldError(
                SCOPE,
                Phrase("selected if {name} are given", name=name),
                "scope_not_selected",
            )
    rights = Rights.from_data(data)
    if (
        rights.valid_from
        and rights.valid_until
        and rights.valid_until <= rights.valid_from
    ):
        raise CallerFieldError(
            VALID_UNTIL, Phrase("after {field}", field=VALID_FROM), "ends_before_start"
        )
    if data.get(SCOPE) == SCOPE_ALL and SCOPE not in stored:
        del data[SCOPE]
    return {name: value for name, value in data.items() if value not in (None, [])}


def checked_name(field: str, name: str, others: CallerRows) -> str:
    """Return a caller's name without outer spaces, or raise if it cannot be used."""
    name = name.strip()
    if not (0 < len(name) <= MAX_NAME and name.isprintable()):
        raise CallerFieldError(
            field,
            Phrase("one line of 1 to {maximum} characters", maximum=MAX_NAME),
            "name_taken",
        )
    if any(name in (name_of(row), row.get("username")) for row in others.values()):
        raise CallerFieldError(
            field, Phrase("one that no other caller has"), "name_taken"
        )
    return name


def token_digest(field: str, token: str, others: CallerRows) -> str:
    """Return the digest to store for a token, or raise if it is weak or in use."""
    token = token.strip()
    is_text = token.isascii() and token.isprintable()
    if not (MIN_TOKEN <= len(token) <= MAX_TOKEN and is_text):
        raise CallerFieldError(
            field,
            Phrase(
                "{minimum} to {maximum} ASCII characters",
                minimum=MIN_TOKEN,
                maximum=MAX_TOKEN,
            ),
            "weak_key",
        )
    stored = digest(token)
    if any(row.get("digest") == stored for row in others.values()):
        raise CallerFieldError(
            field, Phrase("one that no other caller has"), "key_taken"
        )
    return stored


def parse_moment(field: str, given: str | date | None) -> datetime | None:
    """Return a moment, which is in the home's time zone unless it carries one."""
    if not given:
        return None
    try:
        moment = datetime.fromisoformat(str(given).strip())
        if moment.tzinfo is None:
            moment = moment.replace(tzinfo=dt_util.get_default_time_zone())
        # This raises at the very ends of the calendar, which cannot be converted.
        dt_util.as_local(dt_util.as_utc(moment))
    except ValueError, OverflowError:
        raise CallerFieldError(
            field, Phrase("a date and time, such as 2027-01-31 18:00"), "invalid_moment"
        ) from None
    return moment


def _parse_budget(given: object) -> int | None:
    """Return a number of requests a minute, or None for no limit."""
    if given is None or not (text := str(given).strip()):
        return None
    with suppress(ValueError):
        if (number := float(text)).is_integer() and 1 <= number <= MAX_BUDGET:
            return int(number)
    raise CallerFieldError(
        REQUESTS_PER_MINUTE,
        Phrase(
            "a whole number from 1 to {maximum}, or empty for no limit",
            maximum=MAX_BUDGET,
        ),
        "invalid_budget",
    )


def _ids(
    hass: HomeAssistant, field: str, given: Collection[str], before: Collection[str]
) -> list[str]:
    """Return the ids of what is selected. What was stored may have vanished since."""
    ids: dict[str, None] = {}
    for text in given:
        found = text if text in before else _FINDERS[field](hass, text.strip())
        if found is None:
            raise CallerFieldError(
                field,
                Phrase("known to Home Assistant, and {value} is not", value=text),
                "unknown_selection",
            )
        ids[found] = None
    return list(ids)


def _find_entity(hass: HomeAssistant, text: str) -> str | None:
    known = er.async_get(hass).async_get(text) or hass.states.get(text)
    return known.entity_id if known else None


def _find_label(hass: HomeAssistant, text: str) -> str | None:
    labels = lr.async_get(hass)
    label = labels.async_get_label(text) or labels.async_get_label_by_name(text)
    return label.label_id if label else None


def _find_area(hass: HomeAssistant, text: str) -> str | None:
    areas = ar.async_get(hass)
    area = areas.async_get_area(text) or areas.async_get_area_by_name(text)
    return area.id if area else None


_FINDERS: Mapping[str, Callable[[HomeAssistant, str], str | None]] = {
    ENTITIES: _find_entity,
    LABELS: _find_label,
    AREAS: _find_area,
}
