package state

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/strikeline/strikeline/internal/wire"
)

// What a store keeps in its folder. Anything else there is left alone.
const (
	versionFile   = "FORMAT" // outside Pebble, so that a newer store is refused untouched
	booksFolder   = "books"
	damagedFolder = "books.damaged"

	versionLayout = "strikeline-store %d\n"
)

// ErrInUse is wrapped by the error for a folder that another store has open.
var ErrInUse = errors.New("in use by another processor")

// Options changes how a store is opened.
type Options struct {
	// ReadOnly changes nothing in the folder. A missing or damaged store is then an error.
	ReadOnly bool
	// OnDamage is told when a damaged store has been set aside, to start an empty one.
	OnDamage func(error)
	// FS is the file system under Pebble. The default is the real one.
	FS vfs.FS
	// Patience is how long one call may wait for the disk, before [ErrHung]. The default is 15 seconds.
	Patience time.Duration
}

// Open opens the store in a folder, or starts an empty one. It reads every
// block first, so that damage is found now.
func Open(dir string, options Options) (*Store, error) {
	var store *Store
	var err error
	opened := make(chan struct{})
	go func() {
		defer close(opened)
		store, err = open(dir, options)
	}()
	if !await(options.Patience, opened, nil) {
		go func() {
			if <-opened; err == nil {
				_ = store.Close() // Nobody is left to tell.
			}
		}()
		return nil, fmt.Errorf("data folder %s: %w", dir, ErrHung)
	}
	if err != nil {
		return nil, fmt.Errorf("data folder %s: %w", dir, err)
	}
	return store, nil
}

func open(dir string, options Options) (_ *Store, err error) {
	if options.FS == nil {
		options.FS = vfs.Default
	}
	books := filepath.Join(dir, booksFolder)
	if !options.ReadOnly {
		if err := os.MkdirAll(dir, 0o750); err != nil {
			return nil, err
		}
	} else if _, err := os.Stat(books); err != nil {
		return nil, fmt.Errorf("it holds no copy of the state: %w", err)
	}
	lock, err := lockFolder(dir)
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			_ = lock.Close() // The first error says more.
		}
	}()

	current, err := checkVersion(dir)
	if err != nil {
		return nil, err
	}
	if damage := inspect(books, options); damage != nil {
		if options.ReadOnly || errors.Is(damage, fs.ErrPermission) || errors.Is(damage, ErrHung) {
			return nil, damage
		}
		if err := setAside(dir); err != nil {
			return nil, err
		}
		if options.OnDamage != nil {
			options.OnDamage(damage)
		}
	}
	if !current && !options.ReadOnly {
		if err := os.WriteFile(filepath.Join(dir, versionFile), fmt.Appendf(nil, versionLayout, Version), 0o640); err != nil {
			return nil, err
		}
	}
	return openPebble(books, lock, options)
}

func lockFolder(dir string) (*pebble.Lock, error) {
	lock, err := pebble.LockDirectory(dir, vfs.Default)
	if _, unwritable := errors.AsType[*fs.PathError](err); err != nil && !unwritable {
		return nil, fmt.Errorf("%w; give each instance a folder of its own", ErrInUse)
	}
	return lock, err
}

// checkVersion reports whether the folder is marked with this release's format.
// An unreadable mark does no harm, as each record carries its version too.
func checkVersion(dir string) (current bool, err error) {
	mark, err := os.ReadFile(filepath.Join(dir, versionFile))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return false, err
	}
	var version int
	if _, err := fmt.Sscanf(string(mark), versionLayout, &version); err == nil && version > Version {
		return false, fmt.Errorf("it was %w, or delete the folder to restore from the state topic", wire.Newer(version, Version))
	}
	return version == Version, nil
}

// inspect reads the whole database without writing, and returns what is wrong with it.
func inspect(books string, options Options) error {
	if _, err := os.Stat(books); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	options.ReadOnly = true
	store, err := openPebble(books, nil, options)
	if err == nil {
		err = store.guard(func() error {
			iterator, err := store.db.NewIter(nil)
			if err == nil {
				for iterator.First(); iterator.Valid(); iterator.Next() {
					_ = iterator.Value()
				}
				err = iterator.Close()
			}
			return errors.Join(err, store.db.Close())
		})
	}
	if err != nil {
		return fmt.Errorf("the copy is %w: %w", ErrDamaged, err)
	}
	return nil
}

// setAside keeps the last damaged copy for a post-mortem.
func setAside(dir string) error {
	if err := os.RemoveAll(filepath.Join(dir, damagedFolder)); err != nil {
		return err
	}
	return os.Rename(filepath.Join(dir, booksFolder), filepath.Join(dir, damagedFolder))
}

func openPebble(books string, lock *pebble.Lock, given Options) (*Store, error) {
	store := &Store{lock: lock, patience: given.Patience, failed: make(chan struct{})}
	options := &pebble.Options{
		FS:       haltingDisk{given.FS, store},
		ReadOnly: given.ReadOnly,
		// Pinned, so that a newer Pebble does not write what an older release cannot read.
		FormatMajorVersion: pebble.FormatWALSyncChunks,
		// Each record is read once, at a restore. So a cache would not help, and compactions can be rare.
		CacheSize:             1 << 20,
		MemTableSize:          1 << 20,
		L0CompactionThreshold: 16,
		L0StopWritesThreshold: 64,
		Logger:                pebbleLogger{store},
		EventListener: &pebble.EventListener{
			BackgroundError: store.abandon,
			DataCorruption:  func(pebble.DataCorruptionInfo) {}, // The read that met it fails.
		},
	}
	err := store.guard(func() (err error) {
		store.db, err = pebble.Open(books, options)
		return err
	})
	if err != nil {
		return nil, err
	}
	return store, nil
}

// IsDiskFull reports whether a store failed for want of space.
func IsDiskFull(err error) bool {
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG)
}
