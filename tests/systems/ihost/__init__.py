"""Tests of systems/ihost."""
