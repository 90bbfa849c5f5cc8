# Cases for `promtool test rules`: each alert fires when it should, and stays quiet on
# its nearest harmless look-alike.
rule_files: ["../helm/files/*alerts.yaml"]
evaluation_interval: 1m

tests:
  - name: lag alerts once however many instances report it, and clears
    interval: 1m
    input_series:
      - {series: 'strikeline_lag_seconds{job="s", instance="a", topic="strikes.journal", partition="3"}', values: 0 0 60 120 180 0}
      - {series: 'strikeline_lag_seconds{job="s", instance="b", topic="strikes.journal", partition="3"}', values: 0 0 59 119 179 0}
      - {series: 'strikeline_lag_seconds{job="s", instance="a", topic="strikes.requests", partition="0"}', values: 20 20 20 20 20 20}
      - {series: 'strikeline_lag_seconds{job="s", instance="b", topic="strikes.requests", partition="0"}', values: 20 20 20 20 20 20}
    alert_rule_test:
      - {eval_time: 2m, alertname: StrikelineLagHigh}
      - eval_time: 3m
        alertname: StrikelineLagHigh
        exp_alerts:
          - exp_labels: {severity: critical, job: s, topic: strikes.journal}
            exp_annotations:
              summary: Strikes are late
              description: A record on strikes.journal has waited 2m 0s.
              runbook_url: docs/runbook.md#strikelinelaghigh
      - {eval_time: 5m, alertname: StrikelineLagHigh}

  - name: lag is unknown only when no instance can measure it
    interval: 1m
    input_series:
      - {series: 'strikeline_lag_measured{job="s", instance="a"}', values: 0x10}
      - {series: 'strikeline_lag_measured{job="s", instance="b"}', values: 1x4 0x5}
    alert_rule_test:
      - {eval_time: 6m, alertname: StrikelineLagUnknown}
      - eval_time: 7m
        alertname: StrikelineLagUnknown
        exp_alerts:
          - exp_labels: {severity: critical, job: s}
            exp_annotations:
              summary: Lag cannot be measured
              description: No instance can read the offsets of every partition, so Kafka is probably out of reach.
              runbook_url: docs/runbook.md#strikelinelagunknown

  - name: down means the last instance, not the first
    interval: 1m
    input_series:
      - {series: 'strikeline_info{job="s", instance="a", rulebook="f1"}', values: 1 stale}
      - {series: 'strikeline_info{job="s", instance="b", rulebook="f1"}', values: 1x4 stale}
    alert_rule_test:
      - {eval_time: 4m, alertname: StrikelineDown}
      - eval_time: 6m
        alertname: StrikelineDown
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No processor is running
              description: No instance answers Prometheus. Inputs wait in Kafka, and no strike is listed.
              runbook_url: docs/runbook.md#strikelinedown

  - name: a stuck loop names its instance
    interval: 1m
    input_series:
      - {series: 'strikeline_healthy{job="s", instance="a"}', values: 1 0 0 1}
      - {series: 'strikeline_healthy{job="s", instance="b"}', values: 1 1 1 1}
    alert_rule_test:
      - eval_time: 2m
        alertname: StrikelineLoopStuck
        exp_alerts:
          - exp_labels: {severity: critical, job: s, instance: a}
            exp_annotations:
              summary: A processor is stuck
              description: a hangs or cannot commit. Its /healthz says which.
              runbook_url: docs/runbook.md#strikelineloopstuck
      - {eval_time: 3m, alertname: StrikelineLoopStuck}

  - name: failures alert when they are both many and a large share
    interval: 1m
    input_series:
      - {series: 'strikeline_transactions_total{job="s", instance="failing", outcome="committed"}', values: 0+60x20}
      - {series: 'strikeline_transactions_total{job="s", instance="failing", outcome="aborted"}', values: 0+5x20}
      - {series: 'strikeline_transactions_total{job="s", instance="failing", outcome="unknown"}', values: 0+5x20}
      - {series: 'strikeline_transactions_total{job="s", instance="busy", outcome="committed"}', values: 0+6000x20}
      - {series: 'strikeline_transactions_total{job="s", instance="busy", outcome="aborted"}', values: 0+10x20}
      - {series: 'strikeline_transactions_total{job="s", instance="quiet", outcome="committed"}', values: 0+1x20}
      - {series: 'strikeline_transactions_total{job="s", instance="quiet", outcome="aborted"}', values: 0+1x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: StrikelineTransactionsFailing
        exp_alerts:
          - exp_labels: {severity: warning, job: s, instance: failing}
            exp_annotations:
              summary: Transactions keep failing
              description: More than a tenth of the transactions on failing do not commit.
              runbook_url: docs/runbook.md#strikelinetransactionsfailing

  - name: a restore may take ten minutes
    interval: 1m
    input_series:
      - {series: 'strikeline_restoring_partitions{job="s", instance="a"}', values: 2x12}
      - {series: 'strikeline_restoring_partitions{job="s", instance="b"}', values: 6x8 0x4}
    alert_rule_test:
      - eval_time: 10m
        alertname: StrikelineRestoreSlow
        exp_alerts:
          - exp_labels: {severity: warning, job: s, instance: a}
            exp_annotations:
              summary: A restore is not finishing
              description: a is still restoring 2 partitions, whose books wait.
              runbook_url: docs/runbook.md#strikelinerestoreslow

  - name: a failed store alerts at once
    interval: 1m
    input_series:
      - {series: 'strikeline_store_failed{job="s", instance="a"}', values: 0 1}
    alert_rule_test:
      - {eval_time: 0m, alertname: StrikelineStoreFailed}
      - eval_time: 1m
        alertname: StrikelineStoreFailed
        exp_alerts:
          - exp_labels: {severity: warning, job: s, instance: a}
            exp_annotations:
              summary: A data folder is full or broken
              description: a carries on without its local copy. Nothing is lost, but its next start will be slower.
              runbook_url: docs/runbook.md#strikelinestorefailed

  - name: the first reject of a code alerts, and so does a later one
    interval: 1m
    input_series:
      - {series: 'strikeline_rejects_total{job="s", instance="a", code="stale"}', values: _x5 1x24 2x20}
    alert_rule_test:
      - {eval_time: 4m, alertname: StrikelineInputsRejected}
      - eval_time: 6m
        alertname: StrikelineInputsRejected
        exp_alerts: &rejected
          - exp_labels: {severity: warning, job: s, code: stale}
            exp_annotations:
              summary: Inputs were rejected
              description: Inputs were rejected as stale in the last 10 minutes. The rejects topic has each one, and why.
              runbook_url: docs/runbook.md#strikelineinputsrejected
      - {eval_time: 20m, alertname: StrikelineInputsRejected}
      - {eval_time: 31m, alertname: StrikelineInputsRejected, exp_alerts: *rejected}
      - {eval_time: 45m, alertname: StrikelineInputsRejected}

  - name: an overdue book stays in alert when it moves to another instance
    interval: 1m
    input_series:
      - {series: 'strikeline_overdue_series{job="s", instance="a", book="ZC"}', values: 4x9 stale}
      - {series: 'strikeline_overdue_series{job="s", instance="b", book="ZC"}', values: _x10 4x10}
      - {series: 'strikeline_overdue_series{job="s", instance="b", book="ZS"}', values: 7x9 0x10}
    alert_rule_test:
      - eval_time: 15m
        alertname: StrikelineSettlementOverdue
        exp_alerts:
          - exp_labels: {severity: critical, job: s, book: ZC}
            exp_annotations:
              summary: Settlements are missing
              description: 4 series of book ZC lack the latest business day's settlement, so their next strikes are not listed.
              runbook_url: docs/runbook.md#strikelinesettlementoverdue

  - name: a finding alerts by its severity, unless it is put right in time
    interval: 1m
    input_series:
      - {series: 'strikeline_preopen_findings{job="s", instance="a", kind="missing_strike", severity="error"}', values: 2x20}
      - {series: 'strikeline_preopen_findings{job="s", instance="b", kind="missing_strike", severity="error"}', values: 2x20}
      - {series: 'strikeline_preopen_findings{job="s", instance="a", kind="no_settlement", severity="error"}', values: 9x8 0x12}
      - {series: 'strikeline_preopen_findings{job="s", instance="a", kind="unchecked_move", severity="warning"}', values: 1x20}
    alert_rule_test:
      - eval_time: 10m
        alertname: StrikelineNotReadyToOpen
        exp_alerts:
          - exp_labels: {severity: critical, job: s, kind: missing_strike}
            exp_annotations:
              summary: The listings are not ready for the open
              description: Findings of the kind missing_strike stand. `processor preopen` names each, with its fix.
              runbook_url: docs/runbook.md#strikelinenotreadytoopen
      - eval_time: 10m
        alertname: StrikelinePreopenWarns
        exp_alerts:
          - exp_labels: {severity: warning, job: s, kind: unchecked_move}
            exp_annotations:
              summary: The listings may be wrong at the open
              description: Findings of the kind unchecked_move stand. `processor preopen` names each, with its fix.
              runbook_url: docs/runbook.md#strikelinepreopenwarns

  - name: silence is not readiness, but one instance's verdict is enough
    interval: 1m
    input_series:
      - {series: 'strikeline_rules_edition{job="silent", instance="a"}', values: 2x20}
      - {series: 'strikeline_rules_edition{job="s", instance="b"}', values: 2x20}
      - {series: 'strikeline_rules_edition{job="s", instance="c"}', values: 2x20}
      - {series: 'strikeline_preopen_ready{job="s", instance="c"}', values: 0x20}
    alert_rule_test:
      - eval_time: 10m
        alertname: StrikelinePreopenUnknown
        exp_alerts:
          - exp_labels: {severity: warning, job: silent}
            exp_annotations:
              summary: Nobody can tell whether the listings are ready
              description: No instance can read the books for preopen. Its route, /v1/preopen, says why.
              runbook_url: docs/runbook.md#strikelinepreopenunknown

  - name: open interest may trail by two business days
    interval: 1m
    input_series:
      - {series: 'strikeline_open_interest_age_trade_dates{job="s", instance="a", book="ZC"}', values: 3x20}
      - {series: 'strikeline_open_interest_age_trade_dates{job="s", instance="a", book="ZS"}', values: 2x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: StrikelineOpenInterestStale
        exp_alerts:
          - exp_labels: {severity: warning, job: s, book: ZC}
            exp_annotations:
              summary: Open-interest reports have stopped
              description: The latest report for book ZC is 3 business days behind its settlements, so nothing is delisted.
              runbook_url: docs/runbook.md#strikelineopenintereststale

  - name: one panic alerts for an hour
    interval: 1m
    input_series:
      - {series: 'strikeline_engine_panics_total{job="s", instance="a"}', values: 0x99 1x100}
    alert_rule_test:
      - {eval_time: 30m, alertname: StrikelineEnginePanic}
      - eval_time: 101m
        alertname: StrikelineEnginePanic
        exp_alerts:
          - exp_labels: {severity: critical, job: s, instance: a}
            exp_annotations:
              summary: The engine panicked on an input
              description: An input made the engine panic on a. It was rejected, and its book is as it was.
              runbook_url: docs/runbook.md#strikelineenginepanic
      - {eval_time: 165m, alertname: StrikelineEnginePanic}

  - name: a loss found before the first scrape alerts
    interval: 1m
    input_series:
      - {series: 'strikeline_input_lost_records_total{job="s", instance="a"}', values: 500x100}
      - {series: 'strikeline_input_lost_records_total{job="s", instance="b"}', values: 0x100}
    alert_rule_test:
      - eval_time: 1m
        alertname: StrikelineInputLost
        exp_alerts:
          - exp_labels: {severity: critical, job: s, instance: a}
            exp_annotations:
              summary: Input was deleted before it was read
              description: Kafka's retention removed records that a had not read.
              runbook_url: docs/runbook.md#strikelineinputlost
      - {eval_time: 65m, alertname: StrikelineInputLost}

  - name: a lone instance that changed the rules before its first scrape alerts, and again after its next restart
    interval: 1m
    input_series:
      - {series: 'strikeline_rules_changed_by_flags_total{job="s", instance="a"}', values: 1x200}
      - {series: 'process_start_time_seconds{job="s", instance="a"}', values: 0x99 6000x100}
      - {series: 'strikeline_rules_changed_by_flags_total{job="plain-restart", instance="b"}', values: 0x200}
      - {series: 'process_start_time_seconds{job="plain-restart", instance="b"}', values: 0x99 6000x100}
    alert_rule_test:
      - eval_time: 0m
        alertname: StrikelineRulesChangedByFlags
        exp_alerts: &changed
          - exp_labels: {severity: critical, job: s, instance: a}
            exp_annotations:
              summary: A restart changed the rules
              description: a has other --rules or --products than decided its books before. Its log says what changed.
              runbook_url: docs/runbook.md#strikelineruleschangedbyflags
      - {eval_time: 65m, alertname: StrikelineRulesChangedByFlags}
      - {eval_time: 100m, alertname: StrikelineRulesChangedByFlags, exp_alerts: *changed}
      - {eval_time: 165m, alertname: StrikelineRulesChangedByFlags}

  - name: a takeover that changes the rules alerts, however old the instance
    interval: 1m
    input_series:
      - {series: 'strikeline_rules_changed_by_flags_total{job="s", instance="a"}', values: 0x99 1x100}
      - {series: 'process_start_time_seconds{job="s", instance="a"}', values: 0x200}
    alert_rule_test:
      - {eval_time: 99m, alertname: StrikelineRulesChangedByFlags}
      - {eval_time: 100m, alertname: StrikelineRulesChangedByFlags, exp_alerts: *changed}
      - {eval_time: 165m, alertname: StrikelineRulesChangedByFlags}

  - name: rulebooks may differ during a deploy, and between deployments
    interval: 1m
    input_series:
      - {series: 'strikeline_info{job="stalled", instance="a", rulebook="f1"}', values: 1x20}
      - {series: 'strikeline_info{job="stalled", instance="b", rulebook="f2"}', values: 1x20}
      - {series: 'strikeline_info{job="two-releases", instance="e", release="1.0.0", rulebook="f1"}', values: 1x20}
      - {series: 'strikeline_info{job="two-releases", instance="f", release="1.1.0", rulebook="f1"}', values: 1x20}
      - {series: 'strikeline_info{job="rolled", instance="c", rulebook="f1"}', values: 1x5 stale}
      - {series: 'strikeline_info{job="rolled", instance="d", rulebook="f3"}', values: 1x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: StrikelineMixedRulebooks
        exp_alerts:
          - exp_labels: {severity: critical, job: stalled}
            exp_annotations:
              summary: Instances decide with different rules
              description: 2 different rulebooks are in use.
              runbook_url: docs/runbook.md#strikelinemixedrulebooks

  - name: clearing alerts on what stays waiting, and not on the listings' lag or rejects
    interval: 1m
    input_series:
      - {series: 'strikeline_clearing_waiting_series{job="c", instance="a", lacks="price"}', values: 2x20 stale}
      - {series: 'strikeline_clearing_waiting_series{job="c", instance="a", lacks="positions"}', values: 9x5 0x14 stale}
      - {series: 'strikeline_lag_seconds{job="c", topic="strikes.clearing-journal"}', values: 90x5}
      - {series: 'strikeline_lag_seconds{job="s", topic="strikes.journal"}', values: 90x5}
      - {series: 'strikeline_rejects_total{job="c", code="unbalanced"}', values: _ _ 1x5}
      - {series: 'strikeline_rejects_total{job="s", code="stale"}', values: _ _ 1x5}
    alert_rule_test:
      - {eval_time: 20m, alertname: StrikelineClearingDown}
      - eval_time: 16m
        alertname: StrikelineExerciseWaiting
        exp_alerts:
          - exp_labels: {severity: critical, job: c, lacks: price}
            exp_annotations:
              summary: Options are not exercised
              description: 2 series lack their price.
              runbook_url: docs/runbook.md#strikelineexercisewaiting
      - eval_time: 30m
        alertname: StrikelineClearingDown
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: The clearing service is down
              description: No instance has been scraped for 5 minutes.
              runbook_url: docs/runbook.md#strikelineclearingdown
      - eval_time: 3m
        alertname: StrikelineClearingStuck
        exp_alerts:
          - exp_labels: {severity: critical, job: c}
            exp_annotations:
              summary: The clearing service is behind
              description: A clearing record has waited for 90 seconds.
              runbook_url: docs/runbook.md#strikelineclearingstuck
      - eval_time: 4m
        alertname: StrikelineClearingRefused
        exp_alerts:
          - exp_labels: {severity: warning, job: c, code: unbalanced}
            exp_annotations:
              summary: Clearing records were refused
              description: Positions or a cutoff were refused as unbalanced.
              runbook_url: docs/runbook.md#strikelineclearingrefused

  - name: the gateway restarts quietly, falls behind, and then loses Kafka
    interval: 1m
    input_series:
      - {series: 'strikeline_gateway_lag_measured{job="e", topic="strikes.events"}', values: 1 stale 1x5 0x5}
      - {series: 'strikeline_gateway_lag_seconds{job="e", topic="strikes.events"}', values: 0 stale 40 0 60 120 0}
    alert_rule_test:
      - {eval_time: 3m, alertname: StrikelineGatewayDown}
      - {eval_time: 3m, alertname: StrikelineGatewayBehind}
      - eval_time: 5m
        alertname: StrikelineGatewayBehind
        exp_alerts:
          - exp_labels: {severity: critical, job: e, topic: strikes.events}
            exp_annotations:
              summary: FIX updates are late
              description: A record on strikes.events has waited 2m 0s.
              runbook_url: docs/runbook.md#strikelinegatewaybehind
      - eval_time: 11m
        alertname: StrikelineGatewayDown
        exp_alerts:
          - exp_labels: {severity: critical, job: e}
            exp_annotations:
              summary: The FIX gateway is down, or cannot reach Kafka
              description: Firms are not told of new strikes.
              runbook_url: docs/runbook.md#strikelinegatewaydown

  - name: the mirror restarts quietly, falls behind, and then loses its process
    interval: 1m
    input_series:
      - {series: 'strikeline_mirror_lag_measured{job="e", topic="strikes.events"}', values: 1 stale 1x5 stale}
      - {series: 'strikeline_mirror_lag_seconds{job="e", topic="strikes.events"}', values: 0 stale 40 0 60 120 0}
    alert_rule_test:
      - {eval_time: 3m, alertname: StrikelineMirrorDown}
      - {eval_time: 3m, alertname: StrikelineMirrorBehind}
      - eval_time: 5m
        alertname: StrikelineMirrorBehind
        exp_alerts:
          - exp_labels: {severity: critical, job: e, topic: strikes.events}
            exp_annotations:
              summary: The Avro topics are late
              description: A record on strikes.events has waited 2m 0s.
              runbook_url: docs/runbook.md#strikelinemirrorbehind
      - eval_time: 11m
        alertname: StrikelineMirrorDown
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: The mirror is down, or cannot reach Kafka
              description: Nothing is copied to the Avro topics.
              runbook_url: docs/runbook.md#strikelinemirrordown
