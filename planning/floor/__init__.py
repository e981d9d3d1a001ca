"""The shop floor: what is printed for a run, and where its parts and material go."""
