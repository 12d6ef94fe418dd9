"""What all served APIs share."""
