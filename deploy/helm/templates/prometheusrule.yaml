{{- if .Values.prometheusRule.enabled }}
{{- $release := printf "namespace=%q, job=%q" .Release.Namespace (include "strikeline.fullname" .) }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ include "strikeline.fullname" . }}
  namespace: {{ quote .Release.Namespace }}
  labels:
    {{- merge (include "strikeline.labels" . | fromYaml) .Values.prometheusRule.labels | toYaml | nindent 4 }}
spec:
  {{- .Files.Get "files/alerts.yaml" | replace "job!=\"\"" $release | replace "docs/runbook.md" .Values.prometheusRule.runbookURL | fromYaml | toYaml | nindent 2 }}
{{- end }}
