"""Tests of the served APIs' OpenAPI documents."""
