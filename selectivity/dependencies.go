package selectivity

import (
	"slices"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/querytree"
)

// pinnedKey is an expression with the clauses that fix its value.
type pinnedKey struct {
	expr    querytree.Expr
	clauses []*Clause
	// used is set if a chosen dependency has the key.
	used     bool
	fraction float64
}

// keyDependency is a functional dependency among pinned keys.
type keyDependency struct {
	object *catalog.ExtendedStatistics
	from   []*pinnedKey
	to     *pinnedKey
	degree float64
}

// byDependencies estimates the equalities that functional dependencies connect. It reports their
// combined fraction, if there are any, and returns the other clauses.
func (e *Estimator) byDependencies(objects []*catalog.ExtendedStatistics, clauses []*Clause, at site, why *Derivation, report func(float64)) []*Clause {
	keys := e.pinnedKeys(clauses)
	chosen := chooseDependencies(e.dependenciesAmong(objects, keys))
	if len(chosen) == 0 {
		return clauses
	}
	why = why.Part("conditions on dependent columns", nil)
	at.plain = true
	keys = slices.DeleteFunc(keys, func(key *pinnedKey) bool { return !key.used })
	rest := slices.Clone(clauses)
	for _, key := range keys {
		key.fraction = e.conjunction(key.clauses, at, why)
		rest = slices.DeleteFunc(rest, func(c *Clause) bool { return slices.Contains(key.clauses, c) })
	}
	// Each implied key's fraction becomes its chance given the keys that it depends on.
	for _, d := range slices.Backward(chosen) {
		given, alone := 1.0, d.to.fraction
		for _, key := range d.from {
			given *= key.fraction
		}
		follows := d.degree
		if given > alone {
			follows = d.degree * alone / given
		}
		d.to.fraction = follows + (1-d.degree)*alone
		why.readObject(d.object, "a dependency of degree %s raises %s to %s", d.degree, alone, d.to.fraction)
	}
	fraction := 1.0
	for _, key := range keys {
		fraction *= key.fraction
	}
	why.Note(Arithmetic, "the conditional chances multiply to %s", fraction)
	report(why.Result(clamp(fraction)))
	return rest
}

func (e *Estimator) pinnedKeys(clauses []*Clause) []*pinnedKey {
	var keys []*pinnedKey
	for _, c := range clauses {
		expr := e.pinnedBy(c.Expr)
		if expr == nil || c.Neutral || c.relation == nil {
			continue
		}
		i := slices.IndexFunc(keys, func(key *pinnedKey) bool { return querytree.Equal(key.expr, expr) })
		if i < 0 {
			i, keys = len(keys), append(keys, &pinnedKey{expr: expr})
		}
		keys[i].clauses = append(keys[i].clauses, c)
	}
	return keys
}

// pinnedBy returns the expression that a condition equates with one or several values, or nil.
func (e *Estimator) pinnedBy(condition querytree.Expr) querytree.Expr {
	switch condition := condition.(type) {
	case *querytree.OpCall:
		for arg := 0; arg < 2 && len(condition.Args) == 2 && estimatedAs(condition.Op) == catalog.Equal; arg++ {
			if e.fixed(condition.Args[1-arg]) {
				return querytree.StripRelabel(condition.Args[arg])
			}
		}
		return nil
	case *querytree.ArrayTest:
		if condition.All || estimatedAs(condition.Op) != catalog.Equal || !e.fixed(condition.Array) {
			return nil
		}
		return querytree.StripRelabel(condition.Scalar)
	case *querytree.Or:
		first := e.pinnedBy(condition.Args[0])
		for _, other := range condition.Args[1:] {
			if !querytree.Equal(first, e.pinnedBy(other)) {
				return nil
			}
		}
		return first
	case *querytree.Not:
		return querytree.StripRelabel(condition.Arg)
	}
	return querytree.StripRelabel(condition)
}

// dependenciesAmong returns the dependencies all of whose keys are pinned.
func (e *Estimator) dependenciesAmong(objects []*catalog.ExtendedStatistics, keys []*pinnedKey) []keyDependency {
	var found []keyDependency
	for _, object := range objects {
		byPlace := make([]*pinnedKey, len(object.Keys))
		for _, key := range keys {
			if place := e.keyIndex(object, key.expr); place >= 0 {
				byPlace[place] = key
			}
		}
		for _, stored := range object.Dependencies {
			d := keyDependency{object: object, to: byPlace[stored.To], degree: stored.Degree}
			for _, place := range stored.From {
				d.from = append(d.from, byPlace[place])
			}
			if d.to != nil && !slices.Contains(d.from, nil) {
				found = append(found, d)
			}
		}
	}
	return found
}

// chooseDependencies takes the widest and then the strongest, again and again. An implied key takes no further part.
func chooseDependencies(candidates []keyDependency) []keyDependency {
	var chosen []keyDependency
	for len(candidates) > 0 {
		best := candidates[0]
		for _, d := range candidates[1:] {
			if len(d.from) > len(best.from) || len(d.from) == len(best.from) && d.degree >= best.degree {
				best = d
			}
		}
		chosen, best.to.used = append(chosen, best), true
		for _, key := range best.from {
			key.used = true
		}
		candidates = slices.DeleteFunc(candidates, func(d keyDependency) bool {
			return d.to == best.to || slices.Contains(d.from, best.to)
		})
	}
	return chosen
}
