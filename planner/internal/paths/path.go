package paths

import (
	"github.com/qopt/qopt/planner/internal/cost"
	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/planner/relset"
)

// Path is a way to compute a relation, with what is needed to compare it with others.
type Path struct {
	cost.Cost
	Rows  float64
	Order Order
	// param is nil unless the path reads columns of other entries.
	param *parameterization
	step  step
	// indexed says that an index applies all conditions on the parameters.
	indexed bool
	join    joinShape
	Width   int
	// Builder makes the plan if the path wins.
	Builder Builder

	rel          *Rel
	outer, inner *Path
	// parts is nil unless reasons are recorded.
	parts *cost.Parts
}

// step is the kind of a path's topmost node.
type step uint8

const (
	// otherStep marks a path that another package made.
	otherStep step = iota
	emptyStep
	resultStep
	seqScanStep
	indexScanStep
	indexOnlyScanStep
	bitmapScanStep
	subqueryScanStep
	valuesScanStep
	functionScanStep
	storeScanStep
	appendStep
	mergeAppendStep
	distinctStep
	nestedLoopStep
	mergeJoinStep
	hashJoinStep
)

// Builder makes a path's topmost plan node, over the plans of its inputs.
type Builder interface {
	Build(p *Path) *plan.Node
}

// BuildFunc is a function as a Builder.
type BuildFunc func(p *Path) *plan.Node

// Build implements Builder.
func (f BuildFunc) Build(p *Path) *plan.Node { return f(p) }

// Plan builds a fresh tree of nodes. The figures are the Builder's to set: see Node.
// For a path of this package, the Output passes the needed columns on under their own ids.
func (p *Path) Plan() *plan.Node { return p.Builder.Build(p) }

// Node returns a node with the path's figures.
func (p *Path) Node(op plan.Operator, inputs ...*plan.Node) *plan.Node {
	return &plan.Node{Op: op, Inputs: inputs, StartupCost: p.Startup, TotalCost: p.Total, Rows: p.Rows, Width: p.Width}
}

// Projects reports whether the path's topmost node computes expressions in PostgreSQL, so that no Result
// is charged for them. It is known for this package's paths alone.
func (p *Path) Projects() bool { return p.step != appendStep && p.step != mergeAppendStep }

// Rescannable reports whether the path's topmost node keeps its rows for another execution, as a function scan does.
func (p *Path) Rescannable() bool { return p.step == functionScanStep || p.step == storeScanStep }

// backsUp reports whether the path can return to a marked row, as a merge join's inner side must.
func (p *Path) backsUp() bool {
	if p.step == appendStep || p.step == mergeAppendStep {
		return p.outer != nil && p.outer.backsUp()
	}
	return p.step == indexScanStep || p.step == indexOnlyScanStep
}

// required returns the entries whose columns the path reads as parameters.
func (p *Path) required() relset.Set {
	if p.param == nil {
		return relset.Set{}
	}
	return p.param.outer
}

// reads reports whether the path takes parameters from a relation.
func (p *Path) reads(r *Rel) bool { return p.param != nil && p.param.outer.Overlaps(r.set) }

func (p *Path) input() cost.Input { return cost.Input{Cost: p.Cost, Rows: p.Rows, Width: p.Width} }

// rescan returns the cost of running the path again.
func (p *Path) rescan(settings *cost.Settings) cost.Cost {
	switch {
	case p.step == functionScanStep, p.step == hashJoinStep && !p.join.batched:
		return cost.Cost{Total: p.Run()}
	case p.step == storeScanStep:
		return settings.Replay(p.input(), settings.CPUTupleCost)
	}
	return p.Cost
}
