package datum

// The built-in types. Each has its array type in its Array field.
var (
	Bool        = base("bool", "boolean", KindInt, CategoryBoolean, 1, true)
	Int2        = base("int2", "smallint", KindInt, CategoryNumeric, 2, false)
	Int4        = base("int4", "integer", KindInt, CategoryNumeric, 4, false)
	Int8        = base("int8", "bigint", KindInt, CategoryNumeric, 8, false)
	Float4      = base("float4", "real", KindFloat, CategoryNumeric, 4, false)
	Float8      = base("float8", "double precision", KindFloat, CategoryNumeric, 8, true)
	Numeric     = base("numeric", "", KindNumeric, CategoryNumeric, -1, false)
	Text        = base("text", "", KindText, CategoryString, -1, true)
	Varchar     = base("varchar", "character varying", KindText, CategoryString, -1, false)
	Char        = base("bpchar", "character", KindText, CategoryString, -1, false)
	Name        = base("name", "", KindText, CategoryString, 64, false)
	Bytea       = base("bytea", "", KindText, CategoryUser, -1, false)
	Date        = base("date", "", KindInt, CategoryDateTime, 4, false)
	Time        = base("time", "time without time zone", KindInt, CategoryDateTime, 8, false)
	Timestamp   = base("timestamp", "timestamp without time zone", KindInt, CategoryDateTime, 8, false)
	TimestampTZ = base("timestamptz", "timestamp with time zone", KindInt, CategoryDateTime, 8, true)
	// IntervalType is the type of Interval values.
	IntervalType = base("interval", "", KindObject, CategoryTimespan, 16, true)
	// Regclass holds a relation's catalog id.
	Regclass = base("regclass", "", KindInt, CategoryNumeric, 4, false)
)

// The pseudo-types.
var (
	Unknown               = pseudo("unknown", KindText, CategoryUnknown)
	AnyRecord             = pseudo("record", KindObject, CategoryPseudo)
	Void                  = pseudo("void", KindText, CategoryPseudo)
	Internal              = pseudo("internal", KindObject, CategoryPseudo)
	Trigger               = pseudo("trigger", KindObject, CategoryPseudo)
	Any                   = pseudo("any", KindObject, CategoryPseudo)
	AnyElement            = pseudo("anyelement", KindObject, CategoryPseudo)
	AnyArray              = pseudo("anyarray", KindObject, CategoryPseudo)
	AnyNonArray           = pseudo("anynonarray", KindObject, CategoryPseudo)
	AnyEnum               = pseudo("anyenum", KindInt, CategoryPseudo)
	AnyCompatible         = pseudo("anycompatible", KindObject, CategoryPseudo)
	AnyCompatibleArray    = pseudo("anycompatiblearray", KindObject, CategoryPseudo)
	AnyCompatibleNonArray = pseudo("anycompatiblenonarray", KindObject, CategoryPseudo)
)

func base(name, sqlName string, kind Kind, category Category, length int, preferred bool) *Type {
	t := &Type{Schema: "pg_catalog", Name: name, SQLName: sqlName, Kind: kind, Category: category, Preferred: preferred, Length: length, Align: 4}
	if length > 0 {
		t.Align = min(length, 8)
	}
	t.Array = &Type{Schema: t.Schema, Name: "_" + name, Kind: KindObject, Class: ClassArray, Category: CategoryArray, Length: -1, Align: 4, Element: t}
	return t
}

func pseudo(name string, kind Kind, category Category) *Type {
	return &Type{Schema: "pg_catalog", Name: name, Kind: kind, Class: ClassPseudo, Category: category, Length: -1, Align: 4}
}
