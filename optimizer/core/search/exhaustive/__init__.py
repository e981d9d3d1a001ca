"""Searches that try everything that could beat the best plan, and so prove it when they find nothing."""
