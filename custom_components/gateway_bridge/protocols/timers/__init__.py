"""Timers that Home Assistant stores and runs."""
