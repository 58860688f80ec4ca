package analyze

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	qt "github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/sqlerr"
)

// Options are what analysis knows about the session.
type Options struct {
	Catalog *catalog.Catalog
	// SearchPath lists the schemas in which names are looked up. pg_catalog comes first unless it is listed.
	SearchPath []string
	// Format reads literals such as '2020-01-01 12:00'::timestamptz.
	Format *datum.Format
	// Params are the types of $1, $2 and so on.
	Params []*datum.Type
}

// Clause is the place of an expression, which decides what it may contain.
type Clause uint8

// The places of expressions outside queries.
const (
	ColumnDefault Clause = iota
	CheckConstraint
	DomainCheck
	GeneratedColumn
	IndexKey
	IndexPredicate
	StatisticsKey
	PartitionKey
	PartitionBound
	ColumnConversion
	ParameterDefault
	ExecuteArgument
	CopyFilter
)

// Place describes where an expression outside a query stands.
type Place struct {
	Clause Clause
	// Table, if not nil, has the columns in scope. The one at position p gets the id p+1.
	Table *catalog.Relation
	// Value is the type of VALUE in a domain's check, which becomes a Placeholder.
	Value *datum.Type
	// Type and Modifier, if Type is not nil, are what the result is assigned to, and Name is that column's
	// or parameter's name. Checks and predicates are always boolean.
	Type     *datum.Type
	Modifier datum.Modifier
	Name     string
}

func pending() error { return sqlerr.Unsupported("analysis") }

// Statement analyzes a SELECT, INSERT, UPDATE or DELETE.
func Statement(node *pg.Node, options Options) (*qt.Query, error) { return nil, pending() }

// Prepare is Statement for PREPARE: it infers the parameters that options.Params lacks or has as
// unknown, and returns the types of all.
func Prepare(node *pg.Node, options Options) (*qt.Query, []*datum.Type, error) {
	return nil, nil, pending()
}

// Expression analyzes an expression outside a query.
func Expression(node *pg.Node, place Place, options Options) (qt.Expr, error) { return nil, pending() }

// Rule analyzes CREATE RULE's condition and actions.
func Rule(rule *pg.RuleStmt, options Options) (*qt.StoredRule, error) { return nil, pending() }

// FunctionBody analyzes a SQL function's Source for a call's actual types.
func FunctionBody(f *catalog.Function, args []*datum.Type, result *datum.Type, options Options) ([]*qt.Query, error) {
	return nil, pending()
}

// TypeName resolves a type's name and modifier.
func TypeName(name *pg.TypeName, options Options) (*datum.Type, datum.Modifier, error) {
	return nil, 0, pending()
}

// Relation resolves a relation's name.
func Relation(name *pg.RangeVar, options Options) (*catalog.Relation, error) { return nil, pending() }

// Coerce converts an expression by the casts that a context allows.
func Coerce(e qt.Expr, to *datum.Type, modifier datum.Modifier, context catalog.CastContext, options Options) (qt.Expr, error) {
	return nil, pending()
}

// Function resolves a call with arguments of the given types, and returns the actual result type too.
func Function(name []*pg.Node, args []*datum.Type, options Options) (*catalog.Function, *datum.Type, error) {
	return nil, nil, pending()
}

// Operator resolves an operator for operands of the given types. Left is nil for a prefix operator.
func Operator(name []*pg.Node, left, right *datum.Type, options Options) (*catalog.Operator, error) {
	return nil, pending()
}

// ColumnName is the name that an expression's column gets without AS, or "" if it has none.
func ColumnName(node *pg.Node) string { return "" }
