"""Errors, repairs, storage and conversions that the whole integration uses."""
