"""IzoT Servers in Home Assistant."""
