//go:build kafka

package securitytest

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/testkit/processortest"
)

// A grant is one operation on one resource, in the words of the docs.
type grant struct{ operation, resource string }

func (g grant) String() string { return g.operation + " on " + g.resource }

// documentedRoles reads the table of ACLs, so that what is documented is what
// is tried.
func documentedRoles(t *testing.T) map[string][]grant {
	page := string(must(os.ReadFile("../../../docs/operations.md"))(t))
	row := regexp.MustCompile(`(?m)^\| (\w+) \|.*\| (Read|Write|Create|Describe|DescribeConfigs|AlterConfigs) \| (.*) \|$`)
	roles := make(map[string][]grant)
	for _, cells := range row.FindAllStringSubmatch(page, -1) {
		for resource := range strings.SplitSeq(cells[3], ", ") {
			roles[cells[1]] = append(roles[cells[1]], grant{cells[2], strings.Trim(resource, "`")})
		}
	}
	if len(roles) == 0 {
		t.Fatal("docs/operations.md has no table of ACLs")
	}
	return roles
}

// allow gives a user the grants on one deployment, and waits until they hold.
func (s *site) allow(t *testing.T, topics cluster.Topics, user string, grants ...[]grant) {
	request := kmsg.NewPtrCreateACLsRequest()
	for _, g := range slices.Concat(grants...) {
		acl := kmsg.CreateACLsRequestCreation{
			Principal: "User:" + user, Host: "*", PermissionType: kmsg.ACLPermissionTypeAllow,
			Operation:    must(kmsg.ParseACLOperation(g.operation))(t),
			ResourceType: kmsg.ACLResourceTypeTopic, ResourcePatternType: kmsg.ACLResourcePatternTypeLiteral,
			ResourceName: topics.Prefix + "." + g.resource,
		}
		switch g.resource {
		case "group":
			acl.ResourceType, acl.ResourceName = kmsg.ACLResourceTypeGroup, topics.Group
		case "transactional ids":
			acl.ResourceType, acl.ResourceName = kmsg.ACLResourceTypeTransactionalId, topics.TransactionalID("")
			acl.ResourcePatternType = kmsg.ACLResourcePatternTypePrefixed
		case "mirror's id":
			acl.ResourceType, acl.ResourceName = kmsg.ACLResourceTypeTransactionalId, topics.Prefix+".mirror"
		case "clearing group":
			acl.ResourceType, acl.ResourceName = kmsg.ACLResourceTypeGroup, topics.Clearing().Group
		case "clearing transactional ids":
			acl.ResourceType, acl.ResourceName = kmsg.ACLResourceTypeTransactionalId, topics.Clearing().Group+"."
			acl.ResourcePatternType = kmsg.ACLResourcePatternTypePrefixed
		case "all topics":
			acl.ResourceName, acl.ResourcePatternType = topics.Prefix+".", kmsg.ACLResourcePatternTypePrefixed
		}
		request.Creations = append(request.Creations, acl)
	}
	if len(request.Creations) == 0 {
		return
	}
	for _, result := range must(request.RequestWith(t.Context(), s.admin))(t).Results {
		check(t, kerr.ErrorForCode(result.ErrorCode))
	}

	// The broker applies them in order, a moment after the controller has replied.
	last := request.Creations[len(request.Creations)-1]
	describe := kmsg.DescribeACLsRequest{
		Principal: &last.Principal, ResourceType: last.ResourceType, ResourceName: &last.ResourceName,
		ResourcePatternType: last.ResourcePatternType, Operation: last.Operation, PermissionType: last.PermissionType,
	}
	processortest.Await(t, "the ACLs of "+user, func() bool {
		asked := describe
		return len(must(asked.RequestWith(t.Context(), s.admin))(t).Resources) > 0
	})
}
