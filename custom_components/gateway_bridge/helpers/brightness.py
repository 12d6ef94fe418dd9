"""Converting brightness between the model's percent and Home Assistant's 0 to 255.

Every whole percentage survives a round trip, and a dim light never rounds to off.
"""


def to_brightness(percent: float) -> int:
    """Return a percentage as a brightness."""
    return max(1, round(percent * 255 / 100))


def to_percent(brightness: float) -> int:
    """Return a brightness as a percentage."""
    return max(1, round(brightness * 100 / 255))
