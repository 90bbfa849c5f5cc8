{{/* The labels of the gateway or the mirror, given root and name. The processors' own Services must not select them. */}}
{{- define "strikeline.edgeSelector" -}}
app.kubernetes.io/name: strikeline-{{ .name }}
app.kubernetes.io/instance: {{ .root.Release.Name | quote }}
{{- end }}

{{- define "strikeline.edgeMetadata" -}}
name: {{ include "strikeline.fullname" .root | trunc 44 | trimSuffix "-" }}-{{ .name }}{{ .suffix }}
namespace: {{ quote .root.Release.Namespace }}
labels:
  {{- merge (include "strikeline.edgeSelector" . | fromYaml) (include "strikeline.labels" .root | fromYaml) | toYaml | nindent 2 }}
{{- end }}

{{/* The pod of the gateway or the mirror, given root, name, args and files: the Secrets' keys by their paths. */}}
{{- define "strikeline.edgePod" -}}
{{- $own := get .root.Values .name -}}
{{- $kafka := include "strikeline.ownKafka" (dict "kafka" .root.Values.kafka "own" $own.kafka "key" .name) | fromJson -}}
{{- $sources := dict "secrets" (include "strikeline.secretSources" (dict "kafka" $kafka "token" dict "files" .files) | trim) -}}
{{- $labels := (include "strikeline.edgeMetadata" (set . "suffix" "") | fromYaml).labels -}}
{{- $args := printf "- %s\n- --metrics-addr=:%v\n%s" .name .root.Values.http.port (trim .args) -}}
{{- $pod := include "strikeline.jobPod" (dict "root" .root "args" $args "kafka" $kafka "sources" $sources "labels" $labels "serviceAccountName" $own.serviceAccountName) | fromYaml -}}
{{- $_ := set $pod.spec "restartPolicy" "Always" -}}
{{- $container := first $pod.spec.containers -}}
{{- $_ := set $container "ports" (concat (list (dict "name" "http" "containerPort" .root.Values.http.port)) (.ports | default list)) -}}
{{- $_ := set $container "volumeMounts" (concat ($container.volumeMounts | default list) (.mounts | default list)) -}}
{{- range $probe, $path := dict "startupProbe" "/healthz" "livenessProbe" "/healthz" "readinessProbe" "/readyz" -}}
{{- $_ := set $container $probe (dict "httpGet" (dict "path" $path "port" "http") "periodSeconds" 5 "timeoutSeconds" 3 "failureThreshold" 6) -}}
{{- end -}}
{{- toYaml $pod -}}
{{- end }}

{{/* The headless Service of the gateway or the mirror, its ServiceMonitor and its alerts. */}}
{{- define "strikeline.edgeMonitoring" -}}
{{- $job := printf "%s-%s" (include "strikeline.fullname" .root) .name -}}
{{- $metadata := include "strikeline.edgeMetadata" (set . "suffix" "-pods") | fromYaml -}}
{{- $_ := set $metadata.labels "app.kubernetes.io/component" "pods" -}}
apiVersion: v1
kind: Service
metadata:
  {{- toYaml $metadata | nindent 2 }}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  ports:
    - {name: http, port: {{ .root.Values.http.port }}, targetPort: http}
  selector:
    {{- include "strikeline.edgeSelector" . | nindent 4 }}
{{- if .root.Values.serviceMonitor.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- merge $metadata (dict "labels" .root.Values.serviceMonitor.labels) | toYaml | nindent 2 }}
spec:
  selector:
    matchLabels:
      {{- include "strikeline.edgeSelector" . | nindent 6 }}
      app.kubernetes.io/component: pods
  endpoints:
    - port: http
      path: /metrics
      interval: {{ .root.Values.serviceMonitor.interval }}
      relabelings:
        - {action: replace, targetLabel: job, replacement: {{ $job }}}
{{- end }}
{{- if .root.Values.prometheusRule.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- merge (include "strikeline.edgeMetadata" (set . "suffix" "") | fromYaml) (dict "labels" .root.Values.prometheusRule.labels) | toYaml | nindent 2 }}
spec:
  {{- include "strikeline.alerts" (dict "root" .root "file" (printf "files/%s-alerts.yaml" .name) "job" $job) | nindent 2 }}
{{- end }}
{{- end }}

{{/* The flags that reach the Schema Registry, and its Secrets' keys by their paths. */}}
{{- define "strikeline.registryArgs" }}
{{- if .url }}
- {{ printf "--schema-registry-url=%s" (replace "$" "$$" .url) | quote }}
{{- if ne (empty .username) (empty (.password).secret) }}
{{- fail "schemaRegistry.username and schemaRegistry.password.secret go together" }}
{{- end }}
{{- with .username }}
- {{ printf "--schema-registry-username=%s" (replace "$" "$$" .) | quote }}
- --schema-registry-password-file=/etc/strikeline/secrets/registry-password
{{- end }}
{{- if (.ca).secret }}
- --schema-registry-ca-file=/etc/strikeline/secrets/registry-ca.crt
{{- end }}
{{- end }}
{{- end }}

{{- define "strikeline.registryFiles" -}}
{{- dict "registry-password" (.password | default dict) "registry-ca.crt" (.ca | default dict) | toYaml -}}
{{- end }}
