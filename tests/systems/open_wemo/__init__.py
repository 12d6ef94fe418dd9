"""Tests of the Open Wemo API, connected and served."""
