# Load this beside alerts.yaml where the FIX gateway runs. The Helm chart adapts both alike.
groups:
  - name: strikeline-gateway
    rules:
      - alert: StrikelineGatewayDown
        expr: |
          absent(strikeline_gateway_lag_measured{job!=""})
          or min by (namespace, job) (strikeline_gateway_lag_measured{job!=""}) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The FIX gateway is down, or cannot reach Kafka
          description: Firms are not told of new strikes.
          runbook_url: docs/runbook.md#strikelinegatewaydown

      - alert: StrikelineGatewayBehind
        expr: max by (namespace, job, topic) (strikeline_gateway_lag_seconds{job!=""}) > 30
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: FIX updates are late
          description: A record on {{ $labels.topic }} has waited {{ $value | humanizeDuration }}.
          runbook_url: docs/runbook.md#strikelinegatewaybehind
