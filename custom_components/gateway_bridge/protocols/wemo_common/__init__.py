"""What the WeMo and Open Wemo protocols share."""
