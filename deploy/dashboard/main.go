// Dashboard writes the Grafana dashboard that the Helm chart carries. It is a
// program of its own so that Grafana's SDK stays out of the processor.
//
//	go generate ./deploy/dashboard
package main

import (
	"encoding/json"
	"fmt"
	"os"
)

//go:generate go run .

const committedFile = "../helm/files/dashboard.json"

func main() {
	data, err := render()
	if err == nil {
		err = os.WriteFile(committedFile, data, 0o644)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "dashboard:", err)
		os.Exit(1)
	}
}

func render() ([]byte, error) {
	built, err := layout().Build()
	if err != nil {
		return nil, err
	}
	// The SDK numbers no panel, and links to a panel need an id that lasts.
	for i, p := range built.Panels {
		id := uint32(i + 1)
		if p.RowPanel != nil {
			p.RowPanel.Id = id
		} else {
			p.Panel.Id = &id
		}
	}
	data, err := json.MarshalIndent(built, "", "  ")
	return append(data, '\n'), err
}
