"""Compares today's replies with recorded ones."""


def as_released(response, recorded):
    """Return an action's response without the fields that were added since a recording."""
    if isinstance(response, dict) and isinstance(recorded, dict):
        return {
            key: as_released(value, recorded[key])
            for key, value in response.items()
            if key in recorded
        }
    if isinstance(response, list) and isinstance(recorded, list):
        return list(map(as_released, response, recorded, strict=True))
    return response
