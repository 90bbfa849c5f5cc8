package schemas

import (
	"os"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/strikeline/strikeline/pkg/events"
)

func readYAML(file string) (document map[string]any) {
	must(0, yaml.Unmarshal(must(os.ReadFile(file)), &document))
	return document
}

// channels returns the types of record that the AsyncAPI document allows on each topic.
func channels(prefix string) map[string]map[string]any {
	allowed := map[string]map[string]any{}
	for _, channel := range readYAML("asyncapi.yaml")["channels"].(map[string]any) {
		channel := channel.(map[string]any)
		allowed[strings.Replace(channel["address"].(string), "{prefix}", prefix, 1)] = channel["messages"].(map[string]any)
	}
	return allowed
}

func TestAsyncAPIReferencesResolveAndReachEveryRecord(t *testing.T) {
	document, referred := readYAML("asyncapi.yaml"), map[string]bool{}
	walk(document, func(node map[string]any) {
		reference, isReference := node["$ref"].(string)
		if !isReference {
			return
		}
		referred[reference] = true
		file, pointer, _ := strings.Cut(reference, "#")
		target := document
		if file != "" {
			target = readJSON(file)
		}
		for _, key := range strings.Split(pointer, "/")[1:] {
			if target, _ = target[key].(map[string]any); target == nil {
				t.Errorf("%s leads nowhere", reference)
			}
		}
	})
	for _, record := range records {
		if name := record.Type(); !referred[name+".schema.json"] || !referred["#/components/messages/"+name] {
			t.Errorf("no channel carries %s", name)
		}
	}
	if version := document["info"].(map[string]any)["version"]; version != events.SchemaVersion {
		t.Errorf("the document is of version %v, and the records of %s", version, events.SchemaVersion)
	}
}
