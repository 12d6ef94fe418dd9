"""Speed targets as ratios, each beside its peer in one run of a real Home Assistant."""
