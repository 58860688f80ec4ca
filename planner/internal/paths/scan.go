package paths

import (
	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/planner/internal/cost"
	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/querytree"
)

// addScanPaths finds the paths of a source. All sources are sized by now.
func (l *Level) addScanPaths(s *source) {
	s.size.CompetingPages = l.tablePages
	switch {
	case s.empty:
	case s.appends:
		l.addAppendPaths(s)
	case s.subquery != nil:
		for _, input := range s.subquery.Paths {
			s.offer(l.subqueryScan(s, input, s.lateral))
		}
	default:
		s.offer(l.plainScan(s, s.lateral))
		l.addIndexPaths(s)
	}
	s.finish()
}

// plainScan returns the path that reads all of a source's rows and tests them.
func (l *Level) plainScan(s *source, outer relset.Set) *Path {
	param := l.scanParam(s, outer)
	p := s.newPath(resultStep, param, BuildFunc(buildPlainScan))
	filter, tuples := evalOf(scanClauses(s.restrictions, param)), s.statistics.Tuples
	var reading cost.Work
	var pages float64
	switch from := s.entry.Source.(type) {
	case *querytree.TableSource:
		p.step = seqScanStep
		reading.Startup = s.methods.penalty(SeqScan, p.parts)
		pages = p.parts.Add("sequential page reads", l.settings.SeqPageCost*s.size.Pages)
	case *querytree.ValuesSource:
		p.step = valuesScanStep
		reading.Run = p.parts.Add("rows computed", l.settings.CPUOperatorCost*tuples)
	case *querytree.FunctionSource:
		calls := l.EvalCost(from.Calls...)
		p.step, p.Order = functionScanStep, l.ordinalityOrder(s, from)
		reading.Startup = p.parts.Add("functions called", calls.Startup+calls.PerRow)
	case *querytree.CTESource:
		p.step = storeScanStep
		reading.Run = p.parts.Add("stored rows read", l.settings.CPUTupleCost*tuples)
	case nil:
		if len(l.sources) == 1 {
			// With no FROM at all, the conditions are tested before the one row.
			filter = cost.Eval{Startup: filter.Startup + filter.PerRow}
		}
	}
	p.Cost = l.settings.Filter(reading, tuples, filter, p.parts).Cost()
	p.Total += pages
	return s.projected(p)
}

// ordinalityOrder returns the order of WITH ORDINALITY's column, if anything asks for it.
func (l *Level) ordinalityOrder(s *source, from *querytree.FunctionSource) Order {
	if !from.Ordinality {
		return nil
	}
	family := l.catalog.Family(l.catalog.DefaultClass(datum.Int8, catalog.BTree).Family)
	return s.orderOf([]sortColumn{{expr: s.entry.Columns[len(s.entry.Columns)-1].Ref(), family: family}}, false)
}

// sortColumn is an expression by which a source's rows lie in order.
type sortColumn struct {
	expr                   querytree.Expr
	family                 *catalog.OperatorFamily
	descending, nullsFirst bool
}

// orderOf returns the order of rows that are sorted by some columns, as far as the level has classes for them.
func (s *source) orderOf(columns []sortColumn, backward bool) Order {
	var order Order
	for _, column := range columns {
		if m := s.memberFor(column.expr, column.family); m != nil {
			order = order.then(m.class.key(column.family, column.descending != backward, column.nullsFirst != backward))
		} else if !s.fixesTruth(column.expr) {
			break
		}
	}
	return order
}

// memberFor returns the member of a class that is, for this source, a given expression; or nil.
func (s *source) memberFor(bare querytree.Expr, family *catalog.OperatorFamily) *member {
	for _, m := range s.top().members {
		if !m.class.volatile && m.class.hasFamily(family.ID) && querytree.Equal(querytree.StripRelabel(s.local(m.bare)), bare) {
			return m
		}
	}
	return nil
}

// fixesTruth reports whether a restriction gives a boolean expression one value. No class says so, since
// WHERE flag is not an equality.
func (s *source) fixesTruth(e querytree.Expr) bool {
	for _, c := range s.restrictions {
		if _, ok := truthDemanded(c.expr(), e); ok {
			return true
		}
	}
	return false
}

func buildPlainScan(p *Path) *plan.Node {
	s := p.rel.source
	var op plan.Operator
	switch from := s.entry.Source.(type) {
	case *querytree.TableSource:
		op = &plan.SeqScan{TableScan: s.tableScan()}
	case *querytree.ValuesSource:
		op = &plan.ValuesScan{Scan: s.scan(), Rows: from.Rows}
	case *querytree.FunctionSource:
		op = &plan.FunctionScan{Scan: s.scan(), Calls: from.Calls, Ordinality: from.Ordinality}
	case *querytree.CTESource:
		op = &plan.CTEScan{Scan: s.scan(), Name: from.Name, Plan: s.cte.Plan}
		if from.Working {
			op = &plan.WorkTableScan{Scan: s.scan(), Name: from.Name, CTE: from.CTE}
		}
	default:
		return p.finishNode(p.Node(&plan.Result{OneTimeFilter: inCostOrder(scanClauses(s.restrictions, p.param))}), nil)
	}
	return p.finishScan(p.Node(op), scanClauses(s.restrictions, p.param))
}
