"""Tests of the ids that the owner sets or imports."""
