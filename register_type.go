package qopt

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/internal/gofunc"
	"github.com/qopt/qopt/internal/quote"
	"github.com/qopt/qopt/sqlerr"
)

// TypeOptions describe a base type whose values are the Go type T. A value must never change.
type TypeOptions[T any] struct {
	Parse  func(text string) (T, error)
	Format func(T) string
	// Compare, if set, is a total order. The type then gets the six comparison operators
	// and a default B-tree class, with which it can be sorted, grouped, indexed and analyzed.
	Compare func(a, b T) int
	// Hash, if set beside Compare, gives it a default hash class. Equal values must hash alike.
	Hash func(T) uint64
	// Length is the size of a stored value in bytes, for the planner's widths. It is 0 if that varies.
	Length int
}

// RegisterType adds a base type and its array type. From then on T stands for it in Go functions' signatures,
// so T must not stand for another type already.
func RegisterType[T any](db *Database, name string, options TypeOptions[T]) error {
	return db.define(name, func(d definition) error {
		if options.Hash != nil && options.Compare == nil {
			return sqlerr.New(sqlerr.InvalidObjectDefinition, "type %s needs Compare in order to have Hash", name)
		}
		t, err := gofunc.Type(d.schema, d.name, gofunc.Behaviour[T](options))
		if err != nil {
			return err
		}
		if err := d.putType(t); err != nil || options.Compare == nil {
			return err
		}
		if err := d.createOrder(t); err != nil || options.Hash == nil {
			return err
		}
		return d.createHashClass(t)
	})
}

// RegisterShellType reserves a name for a type whose values are T, so that Go functions over T can be
// registered and SQL can then finish it: CREATE TYPE name (INPUT = …, OUTPUT = …).
func RegisterShellType[T any](db *Database, name string) error {
	return db.define(name, func(d definition) error { return d.putType(gofunc.Shell[T](d.schema, d.name)) })
}

func (d definition) putType(t *datum.Type) error {
	objects := d.env.Catalog
	if objects.FindType([]string{d.schema}, d.name) != nil {
		return sqlerr.New(sqlerr.DuplicateObject, "type %q already exists", d.name)
	}
	if taken := gofunc.TypesIn(objects).SQLType(t.GoType); taken != nil && (taken.GoType != nil || t.GoType.PkgPath() == "") {
		return sqlerr.New(sqlerr.InvalidObjectDefinition, "the Go type %s already stands for %s", t.GoType, taken).
			WithHint("Declare a Go type of its own for %s.", d.name)
	}
	objects.PutType(t)
	return nil
}

// comparisonOperators are in the order of their strategies.
var comparisonOperators = []struct {
	name, suffix string
	options      OperatorOptions
}{
	{"<", "_lt", OperatorOptions{Commutator: ">", Negator: ">=", Restrict: "scalarltsel", Join: "scalarltjoinsel"}},
	{"<=", "_le", OperatorOptions{Commutator: ">=", Negator: ">", Restrict: "scalarlesel", Join: "scalarlejoinsel"}},
	{"=", "_eq", OperatorOptions{Commutator: "=", Negator: "<>", Restrict: "eqsel", Join: "eqjoinsel", Merges: true}},
	{">=", "_ge", OperatorOptions{Commutator: "<=", Negator: "<", Restrict: "scalargesel", Join: "scalargejoinsel"}},
	{">", "_gt", OperatorOptions{Commutator: "<", Negator: "<=", Restrict: "scalargtsel", Join: "scalargtjoinsel"}},
	{"<>", "_ne", OperatorOptions{Commutator: "<>", Negator: "=", Restrict: "neqsel", Join: "neqjoinsel"}},
}

// typeFunction returns a function that is named after the type.
func (d definition) typeFunction(suffix string, result *datum.Type, eval func(args []datum.Value) datum.Value, args ...*datum.Type) *catalog.Function {
	return &catalog.Function{
		Name: d.name + suffix, Args: args, Result: result, Volatility: catalog.Immutable, Strict: true, Cost: 1,
		Eval: func(_ *catalog.Call, args []datum.Value) (datum.Value, error) { return eval(args), nil },
	}
}

func (d definition) createOrder(t *datum.Type) error {
	order := func(args []datum.Value) int { return cmp.Compare(t.Compare(args[0], args[1]), 0) }
	var members []string
	for i, op := range comparisonOperators {
		test := catalog.Comparison(i + 1)
		f := d.typeFunction(op.suffix, datum.Bool, func(args []datum.Value) datum.Value { return datum.BoolValue(test.Holds(order(args))) }, t, t)
		f.Compares, op.options.Hashes = test, test == catalog.Equal && t.Hasher != nil
		if err := d.putFunction(f); err != nil {
			return err
		}
		if err := d.createOperator(op.name, f, op.options); err != nil {
			return err
		}
		if test != catalog.NotEqual {
			members = append(members, fmt.Sprintf("OPERATOR %d %s.%s", test, quote.Identifier(d.schema), op.name))
		}
	}
	compare := d.typeFunction("_cmp", datum.Int4, func(args []datum.Value) datum.Value { return datum.IntValue(int64(order(args))) }, t, t)
	return d.createClass(catalog.BTree, members, compare)
}

func (d definition) createHashClass(t *datum.Type) error {
	hash := d.typeFunction("_hash", datum.Int4, func(args []datum.Value) datum.Value {
		hash := t.Hash(args[0])
		return datum.IntValue(int64(int32(hash ^ hash>>32)))
	}, t)
	return d.createClass(catalog.Hash, []string{"OPERATOR 1 " + quote.Identifier(d.schema) + ".="}, hash)
}

func (d definition) createClass(method string, operators []string, support *catalog.Function) error {
	if err := d.putFunction(support); err != nil {
		return err
	}
	args := strings.Join(slices.Repeat([]string{d.sqlName("")}, len(support.Args)), ", ")
	return d.exec(fmt.Sprintf("CREATE OPERATOR CLASS %s DEFAULT FOR TYPE %s USING %s AS %s, FUNCTION 1 %s(%s)",
		d.sqlName("_ops"), d.sqlName(""), method, strings.Join(operators, ", "), quote.Qualified(d.schema, support.Name), args))
}
