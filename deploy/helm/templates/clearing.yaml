{{- if (.Values.clearing).enabled }}
{{- $release := include "strikeline.fullname" . }}
{{- $name := printf "%s-clearing" ($release | trunc 43 | trimSuffix "-") }}
{{- $selector := dict "app.kubernetes.io/name" "strikeline-clearing" "app.kubernetes.io/instance" .Release.Name }}
{{- $labels := merge (dict) $selector (include "strikeline.labels" . | fromYaml) }}
{{- $kafka := include "strikeline.ownKafka" (dict "kafka" .Values.kafka "own" .Values.clearing.kafka "key" "clearing") | fromJson }}
{{- $account := .Values.clearing.serviceAccountName | default .Values.serviceAccountName }}
{{- $sources := dict "secrets" (include "strikeline.secretSources" (dict "kafka" $kafka "token" dict) | trim) }}
{{- $cutoff := "- clearing\n- cutoff" }}
{{- $pinned := (.Values.pin).enabled }}
{{- if not $pinned }}
{{- $cutoff = print $cutoff (include "strikeline.ruleArgs" (dict "overlays" .Values.rules.overlays)) }}
{{- $_ := set $sources "rules" (include "strikeline.ruleSources" (dict "overlays" .Values.rules.overlays "configMap" (printf "%s-rules" $release)) | trim) }}
{{- end }}
# The pods have no volume, so that no member's positions are left on a node.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: {{ $name }}
  namespace: {{ quote .Release.Namespace }}
  labels:
    {{- toYaml $labels | nindent 4 }}
spec:
  replicas: {{ dig "replicas" 1 .Values.clearing }}
  serviceName: {{ $name }}
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      {{- toYaml $selector | nindent 6 }}
  template:
    metadata:
      labels:
        {{- merge (dict) $labels .Values.podLabels | toYaml | nindent 8 }}
      annotations:
        {{- if not $pinned }}
        checksum/rules: {{ toJson .Values.rules | sha256sum | quote }}
        {{- end }}
        {{- with .Values.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # A stop waits for the transaction in hand, which may be a large series.
      terminationGracePeriodSeconds: 70
      securityContext:
        {{- toYaml .Values.podSecurityContext | nindent 8 }}
      {{- range $key := list "imagePullSecrets" "priorityClassName" "nodeSelector" "tolerations" }}
      {{- with get $.Values $key }}
      {{- dict $key . | toYaml | nindent 6 }}
      {{- end }}
      {{- end }}
      {{- with $account }}
      serviceAccountName: {{ quote . }}
      {{- end }}
      {{- with .Values.affinity.nodeAffinity }}
      affinity:
        {{- dict "nodeAffinity" . | toYaml | nindent 8 }}
      {{- end }}
      containers:
        - name: clearing
          {{- include "strikeline.image" . | nindent 10 }}
          args:
            - clearing
            - run
            - --http-addr=:{{ .Values.http.port }}
            {{- include "strikeline.brokerArgs" $kafka | trim | nindent 12 }}
            {{- include "strikeline.topicArgs" .Values.topics | trim | nindent 12 }}
            {{- include "strikeline.securityArgs" $kafka | trim | nindent 12 }}
            {{- if not $pinned }}
            {{- include "strikeline.ruleArgs" .Values.rules | trim | nindent 12 }}
            {{- end }}
          env:
            - name: POD_NAME
              valueFrom: {fieldRef: {fieldPath: metadata.name}}
            - name: STRIKELINE_INSTANCE_ID
              value: {{ .Release.Namespace }}-$(POD_NAME)
            {{- with .Values.extraEnv }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          ports:
            - {name: http, containerPort: {{ .Values.http.port }}}
          startupProbe: {httpGet: {path: /livez, port: http}, periodSeconds: 2, timeoutSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /livez, port: http}, periodSeconds: 10, timeoutSeconds: 5}
          readinessProbe: {httpGet: {path: /readyz, port: http}, periodSeconds: 5, timeoutSeconds: 3}
          resources:
            {{- toYaml .Values.resources | nindent 12 }}
          securityContext:
            {{- toYaml .Values.securityContext | nindent 12 }}
          terminationMessagePolicy: FallbackToLogsOnError
          volumeMounts:
            {{- include "strikeline.mounts" $sources | trim | nindent 12 }}
      volumes:
        {{- include "strikeline.volumes" $sources | trim | nindent 8 }}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ $name }}
  namespace: {{ quote .Release.Namespace }}
  labels:
    {{- toYaml $labels | nindent 4 }}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  ports:
    - {name: http, port: {{ .Values.http.port }}, targetPort: http}
  selector:
    {{- toYaml $selector | nindent 4 }}
{{- if dig "cutoff" "enabled" true .Values.clearing }}
{{- $jobLabels := merge (dict "app.kubernetes.io/name" "strikeline-cutoff") $labels }}
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: {{ $release | trunc 45 | trimSuffix "-" }}-cutoff
  namespace: {{ quote .Release.Namespace }}
  labels:
    {{- toYaml $jobLabels | nindent 4 }}
spec:
  schedule: {{ dig "cutoff" "schedule" "30 17 * * 1-5" .Values.clearing | quote }}
  timeZone: America/Chicago
  concurrencyPolicy: Forbid
  # The command closes today, so a late start must not cross midnight.
  startingDeadlineSeconds: 7200
  failedJobsHistoryLimit: 5
  jobTemplate:
    spec:
      # Another try changes no decision, and brings any price that was late.
      backoffLimit: 6
      activeDeadlineSeconds: 3600
      template:
        {{- include "strikeline.jobPod" (dict "root" . "args" $cutoff "kafka" $kafka "sources" $sources "labels" $jobLabels "serviceAccountName" $account) | nindent 8 }}
{{- end }}
{{- if .Values.serviceMonitor.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ $name }}
  namespace: {{ quote .Release.Namespace }}
  labels:
    {{- merge (dict) $labels .Values.serviceMonitor.labels | toYaml | nindent 4 }}
spec:
  selector:
    matchLabels:
      {{- toYaml $selector | nindent 6 }}
  endpoints:
    - port: http
      path: /metrics
      interval: {{ .Values.serviceMonitor.interval }}
      relabelings:
        # A job of its own keeps it out of the listings' alerts and dashboard.
        - {action: replace, targetLabel: job, replacement: {{ $name }}}
        - {action: replace, targetLabel: instance, sourceLabels: [__meta_kubernetes_pod_name]}
{{- end }}
{{- if .Values.prometheusRule.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ $name }}
  namespace: {{ quote .Release.Namespace }}
  labels:
    {{- merge (dict) $labels .Values.prometheusRule.labels | toYaml | nindent 4 }}
spec:
  {{- include "strikeline.alerts" (dict "root" . "file" "files/clearing-alerts.yaml" "job" $name) | nindent 2 }}
{{- end }}
{{- end }}
