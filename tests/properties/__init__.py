"""Seeded property tests."""
