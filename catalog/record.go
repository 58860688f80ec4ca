package catalog

import (
	"iter"
	"strconv"
)

// Record is an object that qopt knows by name only, such as an extension, a policy or a procedure.
type Record struct {
	// Kind is the object's kind as SQL spells it, in lower case.
	Kind string
	// Table is the relation that the object belongs to, or 0.
	Table ID
	Name  string
}

func (r *Record) key() string {
	return qualified(qualified(r.Kind, r.Name), strconv.Itoa(int(r.Table)))
}

// HasRecord reports whether the object is recorded.
func (c *Catalog) HasRecord(r Record) bool { return c.records.get(r.key()) != nil }

// Records lists the recorded objects by kind and name.
func (c *Catalog) Records() iter.Seq[*Record] { return c.records.values() }

// PutRecord records an object.
func (c *Catalog) PutRecord(r Record) { c.records.set(r.key(), &r) }

// DropRecord forgets an object.
func (c *Catalog) DropRecord(r Record) { c.records.remove(r.key()) }
