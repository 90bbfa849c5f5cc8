{{/* Kubernetes appends up to 11 characters to a StatefulSet's name in a label of at most 63. */}}
{{- define "strikeline.fullname" -}}
{{- $name := ternary .Release.Name (printf "%s-strikeline" .Release.Name) (contains "strikeline" .Release.Name) -}}
{{- .Values.fullnameOverride | default $name | trunc 52 | trimSuffix "-" -}}
{{- end }}

{{- define "strikeline.selector" -}}
app.kubernetes.io/name: strikeline
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "strikeline.labels" -}}
{{ include "strikeline.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ .Chart.Name }}-{{ .Chart.Version | replace "+" "_" }}
{{- end }}
