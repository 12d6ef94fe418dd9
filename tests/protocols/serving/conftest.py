"""Fixtures for the tests of the shared server code."""

from tests.serve.fixtures import serve_ihost, session

__all__ = ["serve_ihost", "session"]
