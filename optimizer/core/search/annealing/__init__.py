"""The two local searches: `recut` changes whole layouts and `refit` single parts. `cooling` runs them."""
