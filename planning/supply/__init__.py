"""Stock that is not here yet: which setups wait for it, and what to buy by when."""
