package cluster

import (
	"context"
	"errors"
	"fmt"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
)

// InstanceMark comes, in a member's client id, between what its core says of itself and which instance it is.
const InstanceMark = "-instance-"

// IsReset reports whether a tool set the group offset that has this metadata.
// An instance puts its member id there, as those of release 1.0 do.
func IsReset(metadata string) bool { return metadata == "" }

// GroupMembers returns who is in a consumer group now.
func GroupMembers(ctx context.Context, client *kgo.Client, group string) ([]kadm.DescribedGroupMember, error) {
	groups, err := kadm.NewClient(client).DescribeGroups(ctx, group)
	if err == nil && !errors.Is(groups[group].Err, kerr.GroupIDNotFound) {
		err = groups[group].Err
	}
	if err != nil {
		return nil, fmt.Errorf("describe the group %s: %w", group, ExplainCoordinator(err))
	}
	return groups[group].Members, nil
}
