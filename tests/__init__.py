"""Tests for Gateway Bridge."""
