"""Tests of the served iHost API."""
