"""From open parts to a proposed plan: drafting, solving, sharing out, and whether it still fits."""
