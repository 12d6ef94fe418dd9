"""Tests of the WeMo protocol."""
