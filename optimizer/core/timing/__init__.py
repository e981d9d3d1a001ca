"""Plans several materials together on shared machines: lateness first, then cost. docs/on-time.md is the manual."""
