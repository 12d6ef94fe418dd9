"""Making untrusted text safe to log."""

import re

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]+")


def one_line(text: str) -> str:
    """Return text with a space in place of line breaks and control characters."""
    return _CONTROLS.sub(" ", text)
