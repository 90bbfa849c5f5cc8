{{- if .Values.prometheusRule.enabled }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ include "strikeline.fullname" . }}
  namespace: {{ quote .Release.Namespace }}
  labels:
    {{- merge (include "strikeline.labels" . | fromYaml) .Values.prometheusRule.labels | toYaml | nindent 4 }}
spec:
  {{- include "strikeline.alerts" (dict "root" . "file" "files/alerts.yaml" "job" (include "strikeline.fullname" .)) | nindent 2 }}
{{- end }}
