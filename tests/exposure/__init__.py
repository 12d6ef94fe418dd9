"""Tests of how entities are selected, mapped to devices and commanded."""
