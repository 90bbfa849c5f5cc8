{{/* The spec of a PrometheusRule, given root, file and job: that file's alerts, narrowed to the one job. */}}
{{- define "strikeline.alerts" -}}
{{- $selector := printf "namespace=%q, job=%q" .root.Release.Namespace .job -}}
{{- .root.Files.Get .file | replace "job!=\"\"" $selector | replace "docs/runbook.md" .root.Values.prometheusRule.runbookURL | fromYaml | toYaml -}}
{{- end }}
