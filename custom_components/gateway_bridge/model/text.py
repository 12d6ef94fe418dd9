"""Text that can be translated, and making untrusted text safe to log."""

import re
from typing import Self

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]+")


class Phrase(str):  # noqa: SLOT000
    """English text that Home Assistant can also show in its own language.

    Logs and served APIs use it like any other string. Each template is repeated in the
    `common` section of the translations.
    """

    template: str
    values: dict[str, object]

    def __new__(cls, template: str, /, **values: object) -> Self:
        """Fill in a template. A value may itself be a phrase."""
        phrase = super().__new__(
            cls, template.format_map(values) if values else template
        )
        phrase.template = template
        phrase.values = values
        return phrase


def one_line(text: str) -> str:
    """Return text with a space in place of line breaks and control characters."""
    return _CONTROLS.sub(" ", text)
