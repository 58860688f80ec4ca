package setops

import "strings"

// Connective is the kind of a formula.
type Connective uint8

// The connectives.
const (
	// Member says that a row is in an operand.
	Member Connective = iota
	Not
	And
	Or
)

// Formula is a statement about which operands hold a row. An Or of no arguments is false.
type Formula struct {
	Connective Connective
	Args       []*Formula
	// Operand, for Member, is an index into Derivation.Operands.
	Operand int
}

// String writes the formula as in "(A ∧ ¬B) ∨ C".
func (f *Formula) String() string {
	switch {
	case f.Connective == Member:
		return operandName(f.Operand)
	case f.Connective == Not:
		return "¬" + f.Args[0].nested()
	case len(f.Args) == 0:
		return "false"
	}
	parts := make([]string, len(f.Args))
	for i, arg := range f.Args {
		parts[i] = arg.nested()
	}
	if f.Connective == And {
		return strings.Join(parts, " ∧ ")
	}
	return strings.Join(parts, " ∨ ")
}

func (f *Formula) nested() string {
	if len(f.Args) > 1 {
		return "(" + f.String() + ")"
	}
	return f.String()
}

// operandName counts as spreadsheets name their columns.
func operandName(index int) string {
	const letters = 26
	name := string(rune('A' + index%letters))
	if index < letters {
		return name
	}
	return operandName(index/letters-1) + name
}
