"""Health and metrics, for probes and for Prometheus."""
