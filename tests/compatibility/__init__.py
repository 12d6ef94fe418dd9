"""Tests that each release's stored data and Python names still work."""
