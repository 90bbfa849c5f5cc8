# Load this beside alerts.yaml where the mirror runs. The Helm chart adapts both alike.
groups:
  - name: strikeline-mirror
    rules:
      - alert: StrikelineMirrorDown
        expr: |
          absent(strikeline_mirror_lag_measured{job!=""})
          or min by (namespace, job) (strikeline_mirror_lag_measured{job!=""}) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The mirror is down, or cannot reach Kafka
          description: Nothing is copied to the Avro topics.
          runbook_url: docs/runbook.md#strikelinemirrordown

      - alert: StrikelineMirrorBehind
        expr: max by (namespace, job, topic) (strikeline_mirror_lag_seconds{job!=""}) > 30
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The Avro topics are late
          description: A record on {{ $labels.topic }} has waited {{ $value | humanizeDuration }}.
          runbook_url: docs/runbook.md#strikelinemirrorbehind
