{{- if .Values.podDisruptionBudget.enabled }}
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ include "strikeline.fullname" . }}
  namespace: {{ quote .Release.Namespace }}
  labels:
    {{- include "strikeline.labels" . | nindent 4 }}
spec:
  maxUnavailable: {{ .Values.podDisruptionBudget.maxUnavailable }}
  selector:
    matchLabels:
      {{- include "strikeline.selector" . | nindent 6 }}
{{- end }}
