"""Tests of the code that all served APIs share."""
