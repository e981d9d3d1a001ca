"""The readings in Prometheus's terms. Dashboards and alerts depend on these names; docs/operations.md lists them."""

from collections.abc import Iterator, Mapping

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from cutledger.monitoring.readings import take_readings


class LedgerCollector(Collector):
    def collect(self) -> Iterator[Metric]:
        now = take_readings()
        yield CounterMetricFamily("cutledger_events", "Events in the log", now.events)
        yield GaugeMetricFamily("cutledger_queue_depth", "Jobs that wait for a worker", now.queue.depth)
        yield GaugeMetricFamily(
            "cutledger_queue_longest_wait_seconds", "Age of the oldest job that waits", now.queue.longest_wait_seconds
        )
        yield GaugeMetricFamily("cutledger_jobs_running", "Jobs that a worker has claimed", now.queue.running)
        yield _gauges(
            "cutledger_recent_jobs", "Jobs of the last 24 hours that have ended", "status", now.recent_jobs.ended
        )
        yield _gauges(
            "cutledger_recent_solve_seconds",
            "Solver time of one job, among those of the last 24 hours that are done",
            "statistic",
            now.recent_jobs.solve_seconds,
        )
        replans = now.last_replans.items()
        yield _gauges(
            "cutledger_last_replan_timestamp_seconds",
            "When the last finished replan ended",
            "trigger",
            {trigger: last.finished_at.timestamp() for trigger, last in replans},
        )
        yield _gauges(
            "cutledger_last_replan_duration_seconds",
            "How long the last finished replan took",
            "trigger",
            {trigger: (last.finished_at - last.started_at).total_seconds() for trigger, last in replans},
        )
        yield _gauges(
            "cutledger_last_replan_failures",
            "Failures in the report of the last finished replan",
            "trigger",
            {trigger: last.failures for trigger, last in replans},
        )
        yield GaugeMetricFamily(
            "cutledger_nightly_due_timestamp_seconds",
            "When the nightly replan is next due",
            now.nightly_due_at.timestamp() if now.nightly_due_at else None,
        )
        yield GaugeMetricFamily("cutledger_webhooks_failing", "Webhooks whose last try failed", now.failing_webhooks)
        yield GaugeMetricFamily(
            "cutledger_webhooks_lag_seconds",
            "Age of the oldest event that a webhook has not passed",
            now.webhook_lag_seconds,
        )
        yield GaugeMetricFamily(
            "cutledger_log_ahead_seconds", "How far the last event's time is ahead of the clock", now.log_ahead_seconds
        )


def _gauges(name: str, meaning: str, label: str, values: Mapping[str, float]) -> Metric:
    family = GaugeMetricFamily(name, meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family
