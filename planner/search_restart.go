package planner

import "github.com/qopt/qopt/planner/internal/paths"

// Restart begins the search again with other leaves, which between them must join each range entry once.
// An enumerator that has fixed some joins can so hand the rest to another. All other Rels become invalid.
func (s *Search) Restart(leaves []Rel) {
	rels := make([]*paths.Rel, len(leaves))
	for i, leaf := range leaves {
		rels[i] = leaf.rel
	}
	s.search.Restart(rels)
}
