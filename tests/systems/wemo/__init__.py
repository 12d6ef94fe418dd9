"""Tests of a directly connected WeMo."""
