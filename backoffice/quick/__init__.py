"""The pages of quick jobs."""
