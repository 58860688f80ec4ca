package paths

import (
	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/querytree"
)

// specialJoin is a left, full, semi or anti join, as a limit on the join order. docs/planner.md gives the
// identities by which other joins may move into and out of its sides.
type specialJoin struct {
	kind querytree.JoinKind
	// left and right are the sides as written. Whatever the order, they must hold at least minLeft and minRight.
	left, right, minLeft, minRight relset.Set
	// strict says that the condition fails for a row whose left side is all NULL.
	strict bool
	// filteredAbove says that a condition tests the join's result, so no join above may move into its right side.
	filteredAbove bool
	// distinct is set for a semi join that can run as an inner join once its right side has no duplicates.
	distinct *distinctKeys
}

func (j *specialJoin) minimum() relset.Set { return j.minLeft.Union(j.minRight) }

func (j *specialJoin) written() relset.Set { return j.left.Union(j.right) }

// filters reports whether the join yields its left side's rows at most once each.
func (j *specialJoin) filters() bool {
	return j.kind == querytree.SemiJoin || j.kind == querytree.AntiJoin
}

// preserved returns the entries whose rows an outer or anti join yields without a match.
func (j *specialJoin) preserved() relset.Set {
	if j.kind == querytree.FullJoin {
		return j.written()
	}
	return j.left
}

// newSpecialJoin works out the least sides of a join, given the special joins below it.
func (l *Level) newSpecialJoin(kind querytree.JoinKind, left relset.Set, right subtree, conditions []querytree.Expr) *specialJoin {
	j := &specialJoin{kind: kind, left: left, right: right.entries, minLeft: left, minRight: right.entries}
	if kind == querytree.FullJoin {
		return j
	}
	if kind == querytree.SemiJoin {
		j.distinct = l.findDistinctKeys(j.right, conditions)
	}
	var reads, strict relset.Set
	for _, e := range conditions {
		reads, strict = reads.Union(l.entriesIn(e)), strict.Union(l.strictEntries(e, true))
	}
	j.strict = strict.Overlaps(left)
	minLeft, minRight := reads.Intersect(left), reads.Union(right.innerJoined).Intersect(j.right)
	for _, lower := range l.specials {
		if left.Overlaps(lower.right) && !j.commutesWithLeft(lower, reads, strict) {
			minLeft = minLeft.Union(lower.written())
		}
		if j.right.Overlaps(lower.right) && !j.commutesWithRight(lower, reads) {
			minRight = minRight.Union(lower.written())
		}
	}
	if !minLeft.IsEmpty() {
		j.minLeft = minLeft
	}
	if !minRight.IsEmpty() {
		j.minRight = minRight
	}
	return j
}

// commutesWithLeft reports whether j may be done before a join in its left side. If j reads that join's nullable
// side, it must be a left join that rejects NULLs there:
//
//	(A LEFT JOIN B ON Pab) LEFT JOIN C ON Pbc  =  A LEFT JOIN (B LEFT JOIN C ON Pbc) ON Pab
func (j *specialJoin) commutesWithLeft(lower *specialJoin, reads, strict relset.Set) bool {
	if lower.kind == querytree.FullJoin {
		return false
	}
	return !reads.Overlaps(lower.right) || !j.filters() && strict.Overlaps(lower.minRight)
}

// commutesWithRight reports whether j may be done before a join in its right side: the same identity, right to left.
func (j *specialJoin) commutesWithRight(lower *specialJoin, reads relset.Set) bool {
	return j.kind == querytree.LeftJoin && lower.kind == querytree.LeftJoin && lower.strict && !lower.filteredAbove &&
		!reads.Overlaps(lower.right) && reads.Overlaps(lower.minLeft)
}

// strictEntries returns entries whose being all NULL makes e NULL or, if e is a whole condition, not true.
func (l *Level) strictEntries(e querytree.Expr, condition bool) relset.Set {
	switch e := e.(type) {
	case *querytree.ColumnRef:
		return l.entriesIn(e)
	case *querytree.Call:
		if e.Func.Strict {
			return l.strictInAny(false, e.Args...)
		}
	case *querytree.OpCall:
		if e.Op.Function.Strict {
			return l.strictInAny(false, e.Args...)
		}
	case *querytree.ArrayTest:
		// Over an empty array, ANY is false and ALL is true whatever the scalar.
		if e.Op.Function.Strict && condition && !e.All {
			return l.strictInAny(false, e.Scalar, e.Array)
		}
	case *querytree.Cast:
		return l.strictEntries(e.Arg, condition && e.Method == querytree.Relabel)
	case *querytree.Not:
		return l.strictEntries(e.Arg, false)
	case *querytree.And:
		if condition {
			return l.strictInAny(true, e.Args...)
		}
		return l.strictInAll(false, e.Args)
	case *querytree.Or:
		return l.strictInAll(condition, e.Args)
	case *querytree.NullTest:
		if condition && e.Not && !e.Fields {
			return l.strictEntries(e.Arg, false)
		}
	case *querytree.BoolTest:
		if condition && e.Not == (e.Is == querytree.Unknown) {
			return l.strictEntries(e.Arg, false)
		}
	}
	return relset.Set{}
}

func (l *Level) strictInAny(condition bool, args ...querytree.Expr) relset.Set {
	var set relset.Set
	for _, arg := range args {
		set = set.Union(l.strictEntries(arg, condition))
	}
	return set
}

func (l *Level) strictInAll(condition bool, args []querytree.Expr) relset.Set {
	set := l.all
	for _, arg := range args {
		set = set.Intersect(l.strictEntries(arg, condition))
	}
	return set
}
