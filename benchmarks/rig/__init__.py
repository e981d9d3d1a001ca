"""What `benchmarks.crashes` and `benchmarks.scale_out` share: real processes, a busy shop, and an audit of it."""
