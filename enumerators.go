package qopt

import (
	"cmp"

	"github.com/qopt/qopt/geqo"
	"github.com/qopt/qopt/planner"
	"github.com/qopt/qopt/planner/joinorder"
)

// builtinEnumerators has the values of qopt.enumerator.
func builtinEnumerators() strategies[planner.Enumerator] {
	return strategies[planner.Enumerator]{
		"postgres": (*pipeline).postgresEnumerator,
		"dpsize":   func(p *pipeline) planner.Enumerator { return p.budgeted(p.dpsize()) },
		"dphyp":    func(p *pipeline) planner.Enumerator { return p.budgeted(joinorder.DPHyp{}) },
		"geqo":     func(p *pipeline) planner.Enumerator { return p.budgeted(p.genetic()) },
		"goo":      (*pipeline).greedy,
		"lindp":    func(p *pipeline) planner.Enumerator { return p.budgeted(joinorder.LinDP{}) },
		"adaptive": func(p *pipeline) planner.Enumerator { return p.budgeted(joinorder.Adaptive{}) },
	}
}

// builtinCostModels has the values of qopt.cost_model.
func builtinCostModels() strategies[planner.CostModel] {
	return strategies[planner.CostModel]{
		"postgres": always[planner.CostModel](nil),
		"cout":     always[planner.CostModel](planner.Cout{}),
	}
}

var crossovers = map[string]geqo.Crossover{
	"erx": geqo.ERX, "pmx": geqo.PMX, "cx": geqo.CX, "px": geqo.PX, "ox1": geqo.OX1, "ox2": geqo.OX2,
}

func (p *pipeline) postgresEnumerator() planner.Enumerator {
	if !p.settings.Search.GEQO {
		return p.budgeted(p.dpsize())
	}
	return joinorder.Threshold{Small: p.budgeted(p.dpsize()), Large: p.budgeted(p.genetic()), Relations: p.settings.Search.Threshold}
}

func (p *pipeline) dpsize() planner.Enumerator {
	return planner.DPSize{LeftDeep: p.settings.Search.Shape == "left_deep"}
}

func (p *pipeline) genetic() planner.Enumerator {
	s := p.settings.Search
	return geqo.Enumerator{
		Effort: s.Effort, PoolSize: s.PoolSize, Generations: s.Generations, SelectionBias: s.SelectionBias, Seed: s.Seed,
		Crossover: crossovers[s.Crossover], CacheSize: cmp.Or(s.CacheSize, -1),
		ExactFitness: s.Fitness == "exact", Unpolished: !s.Polish, Observer: recorder(p, &p.branch.Genetic),
	}
}

// budgeted holds a search to qopt.search_budget. Past that, or at a dead end among outer and lateral joins,
// the greedy search takes over; where even that is stuck, only exhaustive search is sure to find an order.
func (p *pipeline) budgeted(search planner.Enumerator) planner.Enumerator {
	return joinorder.Fallback{First: search, Budget: p.settings.Search.Budget, Second: p.greedy()}
}

func (p *pipeline) greedy() planner.Enumerator {
	sure := joinorder.Fallback{First: planner.DPSize{}, Budget: p.settings.Search.Budget, Second: joinorder.LinDP{}}
	return joinorder.Fallback{First: joinorder.GOO{}, Second: sure}
}
