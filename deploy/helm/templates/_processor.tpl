{{/* The processor's arguments. Secrets reach it as files only. */}}
{{- define "strikeline.args" -}}
{{- $name := include "strikeline.fullname" . -}}
{{- $service := printf "%s.%s" $name .Release.Namespace -}}
{{- $hosts := list $name $service (printf "%s.svc" $service) (printf "%s.svc.cluster.local" $service) -}}
- run
- {{ printf "--brokers=%s" (join "," .Values.kafka.brokers | required "kafka.brokers is required, as in --set 'kafka.brokers={kafka:9092}'") | quote }}
- {{ printf "--topic-prefix=%s" .Values.kafka.topicPrefix | quote }}
- --data-dir=/var/lib/strikeline/data
- --http-addr=:{{ .Values.http.port }}
- {{ printf "--http-allowed-hosts=%s" (concat $hosts .Values.http.allowedHosts | join ",") | quote }}
{{- if .Values.http.token.secret }}
- --http-token-file=/etc/strikeline/secrets/http-token
{{- end }}
{{- if .Values.topics.create }}
- --create-topics
- --partitions={{ .Values.topics.partitions }}
{{- with .Values.topics.replicationFactor }}
- --replication-factor={{ . }}
{{- end }}
{{- end }}
{{- with .Values.kafka.tls }}
{{- if .enabled }}
- --tls
{{- end }}
{{- with .serverName }}
- {{ printf "--tls-server-name=%s" . | quote }}
{{- end }}
{{- if .ca.secret }}
- --tls-ca-file=/etc/strikeline/secrets/ca.crt
{{- end }}
{{- if .client.secret }}
- --tls-cert-file=/etc/strikeline/secrets/tls.crt
- --tls-key-file=/etc/strikeline/secrets/tls.key
{{- end }}
{{- end }}
{{- with .Values.kafka.sasl }}
{{- if or .mechanism .username .password.secret }}
{{- if not (and .mechanism .username .password.secret) }}
{{- fail "SASL needs all of kafka.sasl.mechanism, kafka.sasl.username and kafka.sasl.password.secret" }}
{{- end }}
- --sasl-mechanism={{ .mechanism }}
- {{ printf "--sasl-username=%s" (replace "$" "$$" .username) | quote }}
- --sasl-password-file=/etc/strikeline/secrets/sasl-password
{{- end }}
{{- end }}
{{- with .Values.rules.products }}
- --products={{ join "," . }}
{{- end }}
{{- range $i, $overlay := .Values.rules.overlays }}
- {{ printf "--rules=%s" ($overlay.builtIn | default (printf "/etc/strikeline/rules/overlay-%d.yaml" $i)) | quote }}
{{- end }}
{{- range .Values.extraArgs }}
- {{ quote . }}
{{- end }}
{{- end }}

{{/* Sources of /etc/strikeline/secrets; empty if there are none. */}}
{{- define "strikeline.secretSources" -}}
{{- $files := dict "ca.crt" .Values.kafka.tls.ca "sasl-password" .Values.kafka.sasl.password "http-token" .Values.http.token -}}
{{- with .Values.kafka.tls.client -}}
{{- $_ := set $files "tls.crt" (dict "secret" .secret "key" .certKey) -}}
{{- $_ := set $files "tls.key" (dict "secret" .secret "key" .keyKey) -}}
{{- end -}}
{{- range $path, $from := $files }}
{{- if $from.secret }}
- secret:
    name: {{ quote $from.secret }}
    items: [{key: {{ quote $from.key }}, path: {{ $path }}}]
{{- end }}
{{- end }}
{{- end }}

{{/* Sources of /etc/strikeline/rules; empty if there are none. */}}
{{- define "strikeline.ruleSources" -}}
{{- range $i, $overlay := .Values.rules.overlays }}
{{- if not $overlay.builtIn }}
{{- $path := printf "overlay-%d.yaml" $i }}
{{- $from := $overlay.configMap | default (dict "name" (printf "%s-rules" (include "strikeline.fullname" $)) "key" $path) }}
- configMap:
    name: {{ quote $from.name }}
    items: [{key: {{ quote $from.key }}, path: {{ $path }}}]
{{- end }}
{{- end }}
{{- end }}
