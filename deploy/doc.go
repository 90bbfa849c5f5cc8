// Package deploy holds the Helm chart, with its alert rules and dashboard, and
// the tests that run them on Prometheus and a Kubernetes API server.
package deploy
