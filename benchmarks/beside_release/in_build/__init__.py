"""Scripts that each build runs on its own code, so they may use only what the release has too."""
