"""The kind of config entry that serves an API."""
