# The page and the API, from any ready pod.
apiVersion: v1
kind: Service
metadata:
  name: {{ include "strikeline.fullname" . }}
  namespace: {{ quote .Release.Namespace }}
  labels:
    {{- include "strikeline.labels" . | nindent 4 }}
  {{- with .Values.service.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ .Values.service.type }}
  ports:
    - {name: http, port: {{ .Values.http.port }}, targetPort: http}
  selector:
    {{- include "strikeline.selector" . | nindent 4 }}
---
# Every pod, ready or not: one that is restoring has the most to tell Prometheus.
apiVersion: v1
kind: Service
metadata:
  name: {{ include "strikeline.fullname" . }}-pods
  namespace: {{ quote .Release.Namespace }}
  labels:
    {{- include "strikeline.labels" . | nindent 4 }}
    app.kubernetes.io/component: pods
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  ports:
    - {name: http, port: {{ .Values.http.port }}, targetPort: http}
  selector:
    {{- include "strikeline.selector" . | nindent 4 }}
