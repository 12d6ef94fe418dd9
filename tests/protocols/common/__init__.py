"""Tests of protocols/common."""
