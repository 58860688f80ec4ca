package catalog

import (
	"cmp"
	"iter"
	"slices"

	"github.com/tidwall/btree"
)

// table is an ordered map that is copied in constant time, which is what makes Clone cheap.
type table[K cmp.Ordered, V any] struct {
	entries btree.Map[K, V]
	changes uint64
}

func (t *table[K, V]) clone() table[K, V] { return table[K, V]{*t.entries.Copy(), t.changes} }

func (t *table[K, V]) get(key K) V {
	value, _ := t.entries.Get(key)
	return value
}

func (t *table[K, V]) set(key K, value V) {
	t.entries.Set(key, value)
	t.changes++
}

func (t *table[K, V]) remove(key K) {
	t.entries.Delete(key)
	t.changes++
}

func (t *table[K, V]) values() iter.Seq[V] {
	return func(yield func(V) bool) {
		t.entries.Scan(func(_ K, value V) bool { return yield(value) })
	}
}

// addTo appends to the list under a key, without touching the list that older versions share.
func addTo[K cmp.Ordered, V any](t *table[K, []V], key K, value V) {
	t.set(key, append(slices.Clip(t.get(key)), value))
}

func removeFrom[K cmp.Ordered, V any](t *table[K, []V], key K, unwanted func(V) bool) {
	if rest := slices.DeleteFunc(slices.Clone(t.get(key)), unwanted); len(rest) > 0 {
		t.set(key, rest)
	} else {
		t.remove(key)
	}
}

// qualified is the key of an object in a schema. No name contains a NUL.
func qualified(schema, name string) string { return schema + "\x00" + name }
