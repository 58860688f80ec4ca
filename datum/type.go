package datum

import (
	"reflect"
	"time"
)

// Class is the way a type was defined.
type Class uint8

// The classes of types.
const (
	ClassBase Class = iota
	ClassArray
	ClassComposite
	ClassEnum
	ClassDomain
	// ClassPseudo types appear in signatures only: unknown, record, void, internal and the polymorphic ones.
	ClassPseudo
	// ClassOpaque stands for a type that qopt lacks. Its values are carried as text and have no operators.
	ClassOpaque
	// ClassShell is a name whose definition is still to come.
	ClassShell
)

// Category groups types for overload resolution, by pg_type.typcategory's letters.
type Category byte

// The categories.
const (
	CategoryArray     Category = 'A'
	CategoryBoolean   Category = 'B'
	CategoryComposite Category = 'C'
	CategoryDateTime  Category = 'D'
	CategoryEnum      Category = 'E'
	CategoryNumeric   Category = 'N'
	CategoryPseudo    Category = 'P'
	CategoryString    Category = 'S'
	CategoryTimespan  Category = 'T'
	CategoryUser      Category = 'U'
	CategoryUnknown   Category = 'X'
)

// Modifier is a type's length, precision or fields, as in varchar(20). It is PostgreSQL's typmod
// plus one, so that the zero value means none.
type Modifier int32

// Type describes a SQL type. Types are immutable once in use, and are compared by address.
type Type struct {
	Schema string
	// Name is the catalog's name, such as "int4".
	Name string
	// SQLName is the name that format_type prints, such as "integer", where that is not Name.
	SQLName string

	Kind      Kind
	Class     Class
	Category  Category
	Preferred bool
	// Length is the size of a stored value in bytes, or -1 if that varies. Align is its alignment.
	Length, Align int

	// Element is an array's element type, and Array the type of arrays of this one.
	Element, Array *Type
	// Base is the type that a domain restricts, with BaseModifier. The constraints are in the catalog.
	Base         *Type
	BaseModifier Modifier
	// Fields are a composite's fields.
	Fields []Field
	// Labels are an enum's labels, in sort order.
	Labels []string

	// GoType is the type of the objects that are a user's base type's values, or nil.
	GoType reflect.Type

	// Input and Output convert a base type's values from and to text. They never see NULL.
	Input  func(text string, modifier Modifier, format *Format) (Value, error)
	Output func(dst []byte, v Value, format *Format) []byte
	// Order and Hasher replace the kind's own ordering and hash, as char(n) must to ignore padding.
	// They never see NULL.
	Order  func(a, b Value) int
	Hasher func(v Value) uint64
}

// Field is a field of a composite type.
type Field struct {
	Name     string
	Type     *Type
	Modifier Modifier
}

// Format is the session state that text input and output depend on. A nil *Format means UTC.
type Format struct {
	Zone *time.Location
	// Now is the start of the transaction, for input such as 'today'.
	Now time.Time
	// Relations gives regclass values their names. It may be nil.
	Relations RelationNames
	// DateStyle, IntervalStyle and ByteaOutput are those settings as SHOW prints them, or empty for the defaults.
	DateStyle, IntervalStyle, ByteaOutput string
	// ShortFloats, if positive, rounds floats as extra_float_digits = 1 - ShortFloats does.
	ShortFloats int
}

// RelationNames translates between relations' ids and their names as SQL writes them.
type RelationNames interface {
	RelationID(name string) (int64, error)
	// RelationName returns "" if there is no such relation.
	RelationName(id int64) string
}

// Underlying returns the type with any domains removed.
func (t *Type) Underlying() *Type {
	for t.Class == ClassDomain {
		t = t.Base
	}
	return t
}
