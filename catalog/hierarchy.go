package catalog

import "slices"

// Hierarchy returns the relation and all that inherit from it or are its partitions, each once,
// level by level.
func (c *Catalog) Hierarchy(r *Relation) []*Relation {
	all := []*Relation{r}
	for i := 0; i < len(all); i++ {
		for _, id := range all[i].Children {
			if child := c.Relation(id); len(child.Parents) == 1 || !slices.Contains(all, child) {
				all = append(all, child)
			}
		}
	}
	return all
}

// PartitionParent returns the table that r is a partition of, or nil.
func (c *Catalog) PartitionParent(r *Relation) *Relation {
	if r.Bound == nil || len(r.Parents) == 0 {
		return nil
	}
	return c.Relation(r.Parents[0])
}
