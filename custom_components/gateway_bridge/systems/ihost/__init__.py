"""The SONOFF iHost in Home Assistant."""
