package joinorder

import (
	"github.com/qopt/qopt/planner"
	"github.com/qopt/qopt/planner/relset"
)

// DPHyp is exhaustive dynamic programming that generates only the pairs of connected, disjoint and adjacent
// sets of relations, each once (Moerkotte and Neumann, "Dynamic Programming Strikes Back", 2008).
//
// A hyperedge, whether a condition on three relations or an outer join's ordering constraint, makes its
// relations neighbors, and the join builder says when both its sides are complete. As in the paper, a set
// that has no plan is grown further but never joined. The parts of a disconnected graph are planned
// separately, and then multiplied.
type DPHyp struct{}

// Enumerate implements planner.Enumerator.
func (DPHyp) Enumerate(search *planner.Search) (planner.Rel, error) {
	search.SetName("dphyp")
	leaves, g := search.Leaves(), leafGraph(search)
	find := func(set relset.Set) (planner.Rel, bool) {
		if set.Len() == 1 {
			return leaves[set.Min()], true
		}
		return search.Find(set)
	}
	joinPairs(search, g, find)
	if components := g.components(); len(components) > 1 {
		joinPairs(search, crossProducts(len(components)), func(set relset.Set) (planner.Rel, bool) {
			return find(graph(components).around(set))
		})
	}
	whole, found := search.Find(relset.Below(len(leaves)))
	return outcome(search, whole, found)
}

// joinPairs joins each connected set with each of its connected complements.
func joinPairs(search *planner.Search, g graph, find func(relset.Set) (planner.Rel, bool)) {
	g.connectedSets(func(set relset.Set) bool {
		left, planned := find(set)
		if !planned {
			return search.Err() == nil
		}
		join := func(complement relset.Set) bool {
			if right, planned := find(complement); planned {
				search.Join(left, right)
			}
			return search.Err() == nil
		}
		excluded := set.Union(relset.Below(set.Min()))
		frontier := g.around(set).Minus(excluded)
		for node := range frontier.All() {
			// A complement is grown from its lowest node in the frontier, so that it is met once.
			start, earlier := relset.Of(node), frontier.Intersect(relset.Below(node+1))
			if !join(start) || !g.grow(start, start, excluded.Union(earlier), join) {
				return false
			}
		}
		return true
	})
}

// crossProducts is the graph in which any node may be joined with any other.
func crossProducts(nodes int) graph {
	g := make(graph, nodes)
	for node := range g {
		g[node] = relset.Below(nodes).Without(node)
	}
	return g
}
