package datum

// WithArray gives a new type its array type, and returns it.
func WithArray(t *Type) *Type {
	t.Array = &Type{
		Schema: t.Schema, Name: "_" + t.Name, Kind: KindObject, Class: ClassArray, Category: CategoryArray,
		Length: -1, Align: max(t.Align, 4), Element: t,
	}
	return t
}

// NewEnum returns an enum type whose labels are in sort order.
func NewEnum(schema, name string, labels []string) *Type {
	return WithArray(&Type{
		Schema: schema, Name: name, Kind: KindInt, Class: ClassEnum, Category: CategoryEnum,
		Length: 4, Align: 4, Labels: labels,
	})
}

// NewDomain returns a type whose values are some of base's.
func NewDomain(schema, name string, base *Type, modifier Modifier) *Type {
	return WithArray(&Type{
		Schema: schema, Name: name, Kind: base.Kind, Class: ClassDomain, Category: base.Category,
		Length: base.Length, Align: base.Align, Base: base, BaseModifier: modifier,
		Order: base.Order, Hasher: base.Hasher,
	})
}

// NewComposite returns a named row type.
func NewComposite(schema, name string, fields []Field) *Type {
	return WithArray(&Type{
		Schema: schema, Name: name, Kind: KindObject, Class: ClassComposite, Category: CategoryComposite,
		Length: -1, Align: 8, Fields: fields,
	})
}

// RecordOf returns a row type without a name of its own, which prints as "record".
func RecordOf(fields []Field) *Type { return NewComposite(systemSchema, "record", fields) }

// NewOpaque returns a type whose values are carried as text and cannot be operated on.
func NewOpaque(schema, name string) *Type {
	return WithArray(&Type{
		Schema: schema, Name: name, Kind: KindText, Class: ClassOpaque, Category: CategoryUser,
		Length: -1, Align: 4, Input: parseString, Output: appendString,
	})
}

// Polymorphic reports whether the type stands for another that each call decides, as anyelement does.
func (t *Type) Polymorphic() bool {
	switch t {
	case AnyElement, AnyArray, AnyNonArray, AnyEnum, AnyCompatible, AnyCompatibleArray, AnyCompatibleNonArray:
		return true
	}
	return false
}
