"""What each release has stored, which all later ones must open."""
