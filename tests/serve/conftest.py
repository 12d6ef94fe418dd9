"""Fixtures for the tests of a served API."""

from tests.serve.fixtures import serve_ihost, session

__all__ = ["serve_ihost", "session"]
