// Package schemas holds the published contracts: a JSON Schema for each record,
// an AsyncAPI document for the topics and an OpenAPI document for the HTTP API.
// Its tests hold the Go types, real output and the docs' examples against them.
package schemas
