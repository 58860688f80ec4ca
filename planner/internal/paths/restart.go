package paths

import "github.com/qopt/qopt/planner/relset"

// Restart makes relations the search's leaves.
func (s *Search) Restart(leaves []*Rel) {
	s.Forget()
	s.Leaves, s.neighbors = leaves, nil
	for i, leaf := range leaves {
		leaf.Leaves = relset.Of(i)
	}
}
