"""The iHost's actions: cameras, cards and the speaker."""
