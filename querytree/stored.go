package querytree

import "github.com/qopt/qopt/catalog"

// StoredExpr is an expression in the catalog: a default, a check, an index key or a predicate.
// The column at position p of the table that it belongs to has the id p+1.
type StoredExpr struct{ Expr Expr }

// StoredRule is the body of a rule. A view's has one SELECT, and no Old, New or Condition.
type StoredRule struct {
	// Old and New define, by the relation's positions, the ids through which Condition and Actions
	// read the row before and after the event.
	Old, New  []Column
	Condition Expr
	// Actions is empty for DO NOTHING.
	Actions []*Query
}

// References implements catalog.Tree.
func (s *StoredExpr) References() catalog.References { return catalog.References{} }

// References implements catalog.Tree.
func (s *StoredRule) References() catalog.References { return catalog.References{} }
