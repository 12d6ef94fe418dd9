"""Open Wemo Bridges in Home Assistant."""
