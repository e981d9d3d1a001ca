"""Today's build and a release, measured in alternating turns on like data."""
