package flow

import (
	"unsafe"

	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/internal/vectors"
	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/sqlerr"
)

// Account is the memory that one structure holds, counted against the statement's limit.
type Account struct {
	run    *Run
	actual *plan.Actual
	held   int64
}

// Account opens an account whose peak is reported as the node's memory.
func (s Site) Account() Account { return Account{run: s.Run, actual: s.Actual} }

// QuietAccount opens an account that no node reports, which any one goroutine may use.
func (r *Run) QuietAccount() Account { return Account{run: r} }

// Held returns the bytes on the account.
func (a *Account) Held() int64 { return a.held }

// Set declares the structure's size. Call it before growing, since it fails past the limit.
func (a *Account) Set(bytes int64) error {
	if bytes == a.held {
		return nil
	}
	grows := bytes > a.held
	total := a.run.memory.Add(bytes - a.held)
	a.held = bytes
	if a.actual != nil {
		a.actual.Memory = max(a.actual.Memory, bytes)
	}
	if limit := a.run.MemoryLimit; grows && limit > 0 && total > limit {
		return sqlerr.New(sqlerr.OutOfMemory, "out of memory: the statement needs more than its limit of %d kB", limit>>10).
			WithHint("Raise qopt.memory_limit, or choose a plan that keeps fewer rows.")
	}
	return nil
}

// Add grows the account.
func (a *Account) Add(bytes int64) error { return a.Set(a.held + bytes) }

// Release empties the account.
func (a *Account) Release() {
	if a.held != 0 {
		a.run.memory.Add(-a.held)
		a.held = 0
	}
}

// ValueBytes is the size of a datum.Value.
const ValueBytes = int64(unsafe.Sizeof(datum.Value{}))

// growthSlack allows for slices that double when they fill up.
const growthSlack = 2

// RowBytes estimates the memory needed to keep some rows of a vector.
func RowBytes(v *datum.Vector, rows []int32) int64 {
	const wordBytes, stringBytes = 8, 16
	n := int64(len(rows))
	switch {
	case vectors.Boxed(v):
		bytes := growthSlack * ValueBytes * n
		for _, row := range rows {
			bytes += referencedBytes(v.Value(int(row)))
		}
		return bytes
	case v.Kind != datum.KindText:
		return growthSlack * wordBytes * n
	}
	bytes := growthSlack * stringBytes * n
	if v.Dictionary == nil {
		for _, row := range rows {
			bytes += int64(len(v.Texts[row]))
		}
	}
	return bytes
}

// referencedBytes estimates the memory that a value points to.
func referencedBytes(v datum.Value) int64 {
	const objectBytes = 48
	var parts []datum.Value
	switch {
	case v.Kind() != datum.KindObject:
		return int64(len(v.Text()))
	case v.Array() != nil:
		parts = v.Array().Elements
	case v.Record() != nil:
		parts = v.Record().Fields
	}
	bytes := objectBytes + ValueBytes*int64(len(parts))
	for _, part := range parts {
		bytes += referencedBytes(part)
	}
	return bytes
}
