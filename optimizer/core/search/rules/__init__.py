"""The shop's rules in the search: where parts may lie, what a layout costs to saw, and the order of the layouts."""
