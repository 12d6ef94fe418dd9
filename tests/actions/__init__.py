"""Tests of the actions that no single system owns."""
