// Package datagen runs an instrumented simulator into a dataset of (x, z, u)
// records, and reads such datasets back.
//
// A dataset is a stream of plain msgpack values: a header, the records, and an
// end marker with a count and a checksum. docs/reference/formats.md gives the format.
package datagen

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/whither-infer/whither/proposals"
)

// ErrInvalid is wrapped by every error that bad input causes.
var ErrInvalid = errors.New("invalid input")

// Version is the newest dataset format that this package reads, and the one
// that it writes.
const Version = 1

const formatName = "whither-dataset"

// Limits, which hold for writing and reading alike.
const (
	maxRecords = 1 << 40  // runs in a dataset
	maxBlock   = 1 << 16  // runs in a block
	maxShards  = 1 << 20  // shards of a dataset
	maxFields  = 1 << 14  // entries in a map, or in a list of the schema
	maxName    = 256      // bytes in a name
	maxNumbers = 1 << 20  // numbers in a record
	maxText    = 64 << 20 // bytes of scenario and trained-for text together
)

// Values are named vectors. A name may have a different length in each record,
// as a path has, and may be absent from some.
type Values map[string][]float64

// A Record is one run of a simulator.
type Record struct {
	// Index is the run's number in the whole dataset, from zero.
	Index int
	// X holds the simulator's inputs, Z its output and U its internal choices.
	X, Z, U Values
}

// check reports the first value that a dataset cannot hold.
func (r *Record) check() error {
	numbers := 0
	for i, values := range [...]Values{r.X, r.Z, r.U} {
		part := "xzu"[i : i+1]
		if len(values) > maxFields {
			return invalid("run %d: %s has %d fields; keep within %d", r.Index, part, len(values), maxFields)
		}
		for name, vector := range values {
			if len(name) > maxName {
				return invalid("run %d: the name %s.%.40s… is over %d bytes; shorten it", r.Index, part, name, maxName)
			}
			if numbers += len(vector); numbers > maxNumbers {
				return invalid("run %d: %s.%s takes the record past %d numbers; record less", r.Index, part, name, maxNumbers)
			}
			for j, v := range vector {
				if math.IsNaN(v - v) {
					return invalid("run %d: %s.%s[%d] is %v; a simulator must give finite numbers", r.Index, part, name, j, v)
				}
			}
		}
	}
	return nil
}

// A Header describes a dataset. Shards of one run differ only in Shard.
type Header struct {
	// Version is the file's format version.
	Version int
	// Schema, Scenario, TrainedFor and Block are those of the [Source].
	Schema     proposals.Schema
	Scenario   string
	TrainedFor map[string]string
	Block      int
	Seed       uint64
	// Records counts the runs of all shards together, failed ones included.
	Records int
	Shard   Shard
}

func (h *Header) check() error {
	text := len(h.Scenario)
	for key, value := range h.TrainedFor {
		if len(key) > maxName {
			return invalid("the trained-for key %.40q… is over %d bytes; shorten it", key, maxName)
		}
		text += len(value)
	}
	switch {
	case h.Records < 1 || int64(h.Records) > maxRecords:
		return invalid("records is %d; use 1 to %d", h.Records, int64(maxRecords))
	case h.Block < 1 || h.Block > maxBlock:
		return invalid("block is %d; use 1 to %d", h.Block, maxBlock)
	case text > maxText || len(h.TrainedFor) > maxFields:
		return invalid("the scenario and trained-for entries are over %d MiB or %d keys; shorten them", maxText>>20, maxFields)
	}
	if err := cmp.Or(h.Shard.check(), h.Schema.Validate()); err != nil {
		return invalid("%w", err)
	}
	return nil
}

// inputError is an ErrInvalid that reads as its cause alone.
type inputError struct{ error }

func (e inputError) Unwrap() []error { return []error{ErrInvalid, e.error} }

func invalid(format string, args ...any) error { return inputError{fmt.Errorf(format, args...)} }
