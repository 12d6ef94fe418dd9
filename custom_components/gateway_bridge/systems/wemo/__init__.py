"""Directly connected WeMo devices in Home Assistant."""
