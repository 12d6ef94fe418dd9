"""Tests of the panel's commands, texts and place in the sidebar."""
