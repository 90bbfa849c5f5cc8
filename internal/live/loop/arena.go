package loop

const (
	blockBytes = 256 << 10
	// leastRoom holds all but the longest chains, which get memory of their own.
	leastRoom = 32 << 10
	// keptBlocks hold a full outbox, and the usual chains of one partition.
	keptBlocks = 12
)

// An arena holds an outbox's keys and values, in blocks that it
// uses again. A single buffer would be copied several times over as it grew.
type arena struct {
	blocks [][]byte
	used   int    // blocks
	free   []byte // the end of the last of those
}

// room returns an empty slice to append to. The result must go to keep before the next call.
func (a *arena) room() []byte {
	if len(a.free) < leastRoom {
		if a.used == len(a.blocks) {
			a.blocks = append(a.blocks, make([]byte, blockBytes))
		}
		a.free = a.blocks[a.used]
		a.used++
	}
	return a.free[:0]
}

func (a *arena) keep(appended []byte) []byte {
	n := len(appended)
	if n <= len(a.free) {
		a.free = a.free[n:]
	}
	return appended[:n:n]
}

func (a *arena) reset() {
	kept := min(len(a.blocks), keptBlocks)
	clear(a.blocks[kept:])
	*a = arena{blocks: a.blocks[:kept]}
}
