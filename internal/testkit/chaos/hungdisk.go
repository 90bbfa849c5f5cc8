package chaos

import (
	"context"
	_ "embed" // for the disk
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

//go:embed testdata/hungdisk.go
var hangingDisk []byte

// BuildProcessor builds this tree's processor into a folder, on a disk that a fault
// can hang. Nothing else can hang a running process's disk without root.
func BuildProcessor(ctx context.Context, dir string) (program string, err error) {
	const command = "github.com/strikeline/strikeline/cmd/processor"
	source, err := exec.CommandContext(ctx, "go", "list", "-f", "{{.Dir}}", command).Output()
	if err != nil {
		return "", fmt.Errorf("find the processor's source: %w", err)
	}
	program, disk, overlay := filepath.Join(dir, "processor"), filepath.Join(dir, "hungdisk.go"), filepath.Join(dir, "hungdisk.json")
	added := map[string]string{filepath.Join(strings.TrimSpace(string(source)), "hungdisk.go"): disk}
	text, _ := json.Marshal(map[string]any{"Replace": added}) // It has only strings.
	if err := errors.Join(os.WriteFile(disk, hangingDisk, 0o600), os.WriteFile(overlay, text, 0o600)); err != nil {
		return "", err
	}
	if output, err := exec.CommandContext(ctx, "go", "build", "-overlay", overlay, "-o", program, command).CombinedOutput(); err != nil {
		return "", fmt.Errorf("build the processor: %w\n%s", err, output)
	}
	return program, nil
}

func (in *instance) hangMarker() string { return in.dataDir + ".hung" }

// hangDisk ends only when a call to the disk has been held, and the processor has
// applied entries since.
func hangDisk(ctx context.Context, r *rig, f fault) error {
	if !r.CanHangDisk {
		r.logf("  %s: left out, as this processor was built elsewhere", f)
		return nil
	}
	victim := r.instances[f.target]
	// Release 1.0 is built on the real disk, and a processor that has given its disk up would not notice.
	for {
		if failed, err := victim.metric(ctx, "strikeline_store_failed"); (err != nil || failed == 0) && !victim.isRelease1() {
			break
		}
		if err := victim.restart(kill); err != nil {
			return err
		}
	}
	if err := os.WriteFile(victim.hangMarker(), nil, 0o600); err != nil {
		return err
	}
	err := await(ctx, func() error {
		if info, err := os.Stat(victim.hangMarker()); err != nil || info.Size() == 0 {
			return errors.Join(errors.New("the processor has not called its disk"), err)
		}
		return nil
	})
	if err == nil {
		sleep(ctx, f.lasts)
		err = r.awaitWorkOf(ctx, victim)
	}
	return errors.Join(err, os.Remove(victim.hangMarker()))
}
