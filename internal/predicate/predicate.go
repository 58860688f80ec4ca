// Package predicate proves that conditions imply or contradict one another. A proof is always right,
// and a failure to find one means nothing.
package predicate

import (
	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/querytree"
)

// Prover holds what proofs need. Claims must be immutable expressions, and premises not volatile.
type Prover struct {
	Catalog *catalog.Catalog
	// Evaluate compares two constants. If it is nil, only operators whose function is in Go are used.
	Evaluate func(querytree.Expr) (datum.Value, error)
}

// Implies reports whether claim is true of every row of which all premises are true,
// as a partial index's predicate must be.
func (p Prover) Implies(premises []querytree.Expr, claim querytree.Expr) bool { return false }

// Refutes reports whether claim is false, and not NULL, for every row of which all premises are true,
// so that no such row passes it as a CHECK constraint.
func (p Prover) Refutes(premises []querytree.Expr, claim querytree.Expr) bool { return false }
