"""Tests of the rights of the callers of served APIs."""
