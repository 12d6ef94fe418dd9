"""Folding some fields of a form under Advanced, while their values stay flat."""

from collections.abc import Collection, Mapping
from typing import Any, override

import voluptuous as vol

from homeassistant.data_entry_flow import FlowHandler, section
from homeassistant.helpers.typing import VolDictType

ADVANCED = "advanced"


class _Fields(dict[Any, Any]):
    """A form's fields. Core looks here for the field that a schema error belongs to."""

    folded: Collection[str] = ()

    @override
    def __contains__(self, name: object) -> bool:
        return name in self.folded or super().__contains__(name)


class _FoldedSchema(vol.Schema):
    """Shows a section, and accepts the section's fields inside or outside it.

    The result is flat. It also has the key `ADVANCED` if the input used the section.
    """

    def __init__(self, shown: _Fields, flat: VolDictType) -> None:
        super().__init__(shown)
        self._flat = vol.Schema({**flat, vol.Optional(ADVANCED): dict})

    @override
    def __call__(self, data: Any, **options: Any) -> Any:
        if isinstance(inner := data.get(ADVANCED), dict):
            data = {**data, **inner, ADVANCED: {}}
        return self._flat(data, **options)


def folded_schema(
    flow: FlowHandler[Any, Any, Any],
    fields: VolDictType,
    folded: Collection[str],
    values: Mapping[str, Any],
    *,
    expanded: bool,
) -> vol.Schema:
    """Return a form's schema with suggested values, and `folded` in a last section."""
    suggested = flow.add_suggested_values_to_schema(vol.Schema(fields), values).schema
    inner = vol.Schema({key: suggested[key] for key in suggested if key in folded})
    shown = _Fields({key: suggested[key] for key in suggested if key not in folded})
    shown.folded = folded
    # The section has a suggested value too, for programs that send those values back.
    current = inner({}) | {name: values[name] for name in folded if name in values}
    marker = vol.Optional(ADVANCED, description={"suggested_value": current})
    shown[marker] = section(inner, {"collapsed": not expanded})
    return _FoldedSchema(shown, fields)


def section_errors(
    errors: Mapping[str, str], folded: Collection[str]
) -> dict[str, str]:
    """Move a folded field's error to the section. The frontend shows none inside it."""
    moved: dict[str, str] = {}
    for name, error in errors.items():
        moved.setdefault(ADVANCED if name in folded else name, error)
    return moved
