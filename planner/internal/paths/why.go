package paths

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/qopt/qopt/planner/internal/cost"
	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/selectivity"
)

// rival is a candidate that was costed for a relation.
type rival struct {
	*Path
	// abandoned says that the cost is a lower bound, at which it had lost already.
	abandoned bool
}

// rivalsKept bounds the candidates that a join remembers, and rivalsShown those that a node reports.
const rivalsKept, rivalsShown = 12, 5

func (l *Level) newParts() *cost.Parts {
	if !l.statement.Why {
		return nil
	}
	return new(cost.Parts)
}

func (l *Level) newDerivation() *selectivity.Derivation {
	if !l.statement.Why {
		return nil
	}
	return &selectivity.Derivation{Title: "rows"}
}

// noteRival remembers the cheapest candidate of each kind.
func (r *Rel) noteRival(p *Path, abandoned bool) {
	if r.source != nil {
		r.rivals = append(r.rivals, rival{p, abandoned})
		return
	}
	i := slices.IndexFunc(r.rivals, func(other rival) bool {
		return other.step == p.step && other.param == p.param && other.outer.rel == p.outer.rel
	})
	switch {
	case i < 0:
		r.rivals = append(r.rivals, rival{p, abandoned})
	case r.rivals[i].abandoned && !abandoned, r.rivals[i].abandoned == abandoned && p.Total < r.rivals[i].Total:
		r.rivals[i] = rival{p, abandoned}
	default:
		return
	}
	slices.SortStableFunc(r.rivals, cheaperRival)
	r.rivals = r.rivals[:min(len(r.rivals), rivalsKept)]
}

func cheaperRival(a, b rival) int { return cmp.Compare(a.Total, b.Total) }

// reasons returns what was recorded for a path, or nil.
func (p *Path) reasons() *plan.Why {
	if p.parts == nil {
		return nil
	}
	why := &plan.Why{Rows: p.rel.derivation, Costs: costParts(*p.parts, p.Total)}
	if p.param != nil {
		why.Rows = p.param.derivation
	}
	shown := map[string]bool{p.summary(): true}
	for _, other := range slices.SortedStableFunc(slices.Values(p.rel.rivals), cheaperRival) {
		summary := other.summary()
		if other.param != p.param || shown[summary] || len(why.Beaten) == rivalsShown {
			continue
		}
		shown[summary] = true
		if other.abandoned {
			summary += ", given up at a lower bound"
		}
		why.Beaten = append(why.Beaten, plan.Alternative{Summary: summary, StartupCost: other.Startup, TotalCost: other.Total})
	}
	return why
}

// costParts lists a node's components. What the formula did not name is the cost of its inputs.
func costParts(own cost.Parts, total float64) []plan.CostPart {
	parts := make([]plan.CostPart, 0, len(own)+1)
	inputs := total
	for _, part := range own {
		parts = append(parts, plan.CostPart(part))
		inputs -= part.Cost
	}
	if math.Abs(inputs) > total*(roundingFuzz-1) {
		parts = slices.Insert(parts, 0, plan.CostPart{Name: "input", Cost: inputs})
	}
	return parts
}

var stepNames = [...]string{
	emptyStep: "Result", resultStep: "Result", seqScanStep: "Seq Scan", indexScanStep: "Index Scan",
	indexOnlyScanStep: "Index Only Scan", bitmapScanStep: "Bitmap Heap Scan", subqueryScanStep: "Subquery Scan",
	valuesScanStep: "Values Scan", functionScanStep: "Function Scan", storeScanStep: "CTE Scan",
	appendStep: "Append", mergeAppendStep: "Merge Append", distinctStep: "Unique",
	nestedLoopStep: "Nested Loop", mergeJoinStep: "Merge Join", hashJoinStep: "Hash Join",
}

// summary names a path in a line.
func (p *Path) summary() string {
	name := stepNames[p.step]
	switch how := p.Builder.(type) {
	case *indexScan:
		return name + " using " + how.index.Name
	case *bitmap:
		var indexes []string
		how.eachScan(func(scan *indexScan) { indexes = append(indexes, scan.index.Name) })
		return name + " using " + strings.Join(indexes, ", ")
	case joinBuilder:
		return fmt.Sprintf("%s of (%s) and (%s)", name, strings.Join(p.outer.rel.Aliases(), ", "), strings.Join(p.inner.rel.Aliases(), ", "))
	}
	return name
}
