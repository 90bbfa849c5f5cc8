{{- $files := dict }}
{{- range $i, $overlay := .Values.rules.overlays }}
{{- with $overlay.yaml }}
{{- $_ := set $files (printf "overlay-%d.yaml" $i) . }}
{{- end }}
{{- end }}
{{- if $files }}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "strikeline.fullname" . }}-rules
  namespace: {{ quote .Release.Namespace }}
  labels:
    {{- include "strikeline.labels" . | nindent 4 }}
data:
  {{- toYaml $files | nindent 2 }}
{{- end }}
