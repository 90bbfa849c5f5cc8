package state

import "github.com/cockroachdb/pebble/v2/vfs"

// haltingDisk never tells Pebble of a failed write. It fails the store and stops
// the goroutine that wrote, which leaves the files as a crash would. Told, Pebble
// panics with its mutex unlocked, and no recover can save the process from that.
type haltingDisk struct {
	vfs.FS
	store *Store
}

func (d haltingDisk) Create(name string, category vfs.DiskWriteCategory) (vfs.File, error) {
	return d.file(d.FS.Create(name, category))
}

func (d haltingDisk) ReuseForWrite(old, name string, category vfs.DiskWriteCategory) (vfs.File, error) {
	return d.file(d.FS.ReuseForWrite(old, name, category))
}

func (d haltingDisk) OpenDir(name string) (vfs.File, error) { return d.file(d.FS.OpenDir(name)) }

func (d haltingDisk) Rename(old, name string) error { return d.store.haltOn(d.FS.Rename(old, name)) }

func (d haltingDisk) Unwrap() vfs.FS { return d.FS }

func (d haltingDisk) file(file vfs.File, err error) (vfs.File, error) {
	return haltingFile{file, d.store}, d.store.haltOn(err)
}

type haltingFile struct {
	vfs.File
	store *Store
}

func (f haltingFile) Write(p []byte) (int, error) {
	n, err := f.File.Write(p)
	return n, f.store.haltOn(err)
}

func (f haltingFile) SyncTo(length int64) (bool, error) {
	whole, err := f.File.SyncTo(length)
	return whole, f.store.haltOn(err)
}

func (f haltingFile) Sync() error     { return f.store.haltOn(f.File.Sync()) }
func (f haltingFile) SyncData() error { return f.store.haltOn(f.File.SyncData()) }
func (f haltingFile) Close() error    { return f.store.haltOn(f.File.Close()) }

// haltOn returns only if err is nil.
func (s *Store) haltOn(err error) error {
	if err != nil {
		s.abandon(err)
	}
	return nil
}
