package selectivity

import (
	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/querytree"
)

// Scope tells an Estimator what the columns of one query level are.
type Scope interface {
	// Column returns the relation that defines a column and its position there, which is negative for
	// a row id. It returns nil for a column of an enclosing query. One relation has one address.
	Column(id querytree.ColumnID) (relation *Relation, position int)
	// KnownEqual reports whether the query's conditions make two expressions equal.
	KnownEqual(a, b querytree.Expr) bool
}

// Relation is a leaf of the join tree. The planner may fill in Rows after its conditions are estimated.
type Relation struct {
	// Name is the alias that derivations use.
	Name string
	// Tuples is the number of rows before the relation's own conditions, and Rows after them.
	Tuples, Rows float64

	// Table is set for a table, and Inherited if the relation stands for its children too.
	Table     *catalog.Relation
	Inherited bool
	// PartialIndexes lists the table's partial indexes whose predicates the query's conditions imply.
	PartialIndexes []*catalog.Index

	// Source is any other origin of the rows. Statistics are seen through a subquery.
	Source querytree.Source
}

// Join describes the join at which clauses are applied. The zero value is an inner join.
type Join struct {
	Kind querytree.JoinKind
	// For a semi or anti join, Inner tells the relations of its right side, and InnerRows is that side's size.
	Inner     func(*Relation) bool
	InnerRows float64
}

// Clause is a condition that remembers its estimates. A planner keeps one for each condition of a query.
type Clause struct {
	Expr querytree.Expr
	// Neutral makes the clause count as always true: it is implied by others, or only gates the plan.
	Neutral bool
}
