"""When machines work, and when each setup is cut."""
