"""Tests of a connected iHost."""
