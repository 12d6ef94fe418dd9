"""Tests of protocols/timers."""
