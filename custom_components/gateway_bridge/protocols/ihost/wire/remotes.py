"""Radio remotes, whose `press` has a button's number in place of a gesture."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ....model import Gesture, Key, Kind
from ...common.jsonio import as_list, as_text, dig
from .binding import Binding, Bindings
from .codecs import EnumCodec

_PRESS = Key(Kind.PRESS)


def bind_buttons(
    row: Mapping[str, Any], press: Binding, actions: Sequence[Any]
) -> Bindings:
    """Return a button for each number among the actions of a `press` entry."""
    numbers = [
        action for action in actions if isinstance(action, str) and action.isdecimal()
    ]
    # The vendor's add-on stores the buttons' names in this tag.
    named = dig(row, "tags", "_smartHomeConfig", "rfGatewayConfig", "buttonInfoList")
    labels = {
        as_text(dig(button, "rfChl")): dig(button, "name") for button in as_list(named)
    }
    bindings = {
        Key(Kind.PRESS, number): Binding(
            replace(press.trait, codec=EnumCodec({number: Gesture.SINGLE_PRESS})),
            None,
            replace(
                press.capability,
                options=(Gesture.SINGLE_PRESS,),
                label=as_text(labels.get(number)),
            ),
        )
        for number in numbers
    }
    if numbers and len(numbers) == len(actions):
        # The remote only sends button numbers, so disable its own event entity.
        disabled = replace(press.capability, enabled=False)
        bindings[_PRESS] = replace(press, capability=disabled)
    return bindings


def buttons(bindings: Bindings) -> set[Key]:
    """Return the keys of the numbered buttons, which have no entries of their own."""
    return {
        key
        for key, binding in bindings.items()
        if key.channel and binding.trait.capability == "press"
    }
