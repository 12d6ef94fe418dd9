"""Tests of every gateway client on an unreliable network."""
