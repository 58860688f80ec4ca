package datum

// The built-in types. Each has its array type in its Array field.
var (
	Bool        = base("bool", "boolean", KindInt, CategoryBoolean, 1, true)
	Int2        = base("int2", "smallint", KindInt, CategoryNumeric, 2, false)
	Int4        = base("int4", "integer", KindInt, CategoryNumeric, 4, false)
	Int8        = base("int8", "bigint", KindInt, CategoryNumeric, 8, false)
	Float4      = base("float4", "real", KindFloat, CategoryNumeric, 4, false)
	Float8      = base("float8", "double precision", KindFloat, CategoryNumeric, 8, true)
	Numeric     = base("numeric", "numeric", KindNumeric, CategoryNumeric, -1, false)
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
	IntervalType = base("interval", "interval", KindObject, CategoryTimespan, 16, true)
	// Regclass holds a relation's catalog id.
	Regclass = base("regclass", "", KindInt, CategoryNumeric, 4, false)
	OID      = base("oid", "", KindInt, CategoryNumeric, 4, true)
	// UUID holds its canonical text, which sorts as the bytes do.
	UUID = base("uuid", "", KindText, CategoryUser, 16, false)
)

// The pseudo-types.
var (
	Unknown               = pseudo("unknown", KindText, CategoryUnknown)
	CString               = WithArray(pseudo("cstring", KindText, CategoryPseudo))
	AnyRecord             = WithArray(pseudo("record", KindObject, CategoryPseudo))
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

const systemSchema = "pg_catalog"

func base(name, sqlName string, kind Kind, category Category, length int, preferred bool) *Type {
	t := &Type{Schema: systemSchema, Name: name, SQLName: sqlName, Kind: kind, Category: category, Preferred: preferred, Length: length, Align: 4}
	if length > 0 {
		t.Align = min(length, 8)
	}
	return WithArray(t)
}

func pseudo(name string, kind Kind, category Category) *Type {
	return &Type{Schema: systemSchema, Name: name, Kind: kind, Class: ClassPseudo, Category: category, Length: -1, Align: 4}
}

// The types and their functions refer to each other, so they are joined after both exist.
func init() {
	Name.Align, UUID.Align, Name.Array.Align, UUID.Array.Align = 1, 1, 4, 4
	Internal.Length, Internal.Align, Void.Length = 8, 8, 4

	Bool.Input, Bool.Output = parseBool, appendBool
	for _, t := range []*Type{Int2, Int4, Int8} {
		t.Input, t.Output = integerParser(t), appendInteger
	}
	for _, t := range []*Type{Float4, Float8} {
		t.Input, t.Output = floatParser(t), floatAppender(t)
	}
	Numeric.Input, Numeric.Output = parseNumeric, appendNumeric
	OID.Input, OID.Output = parseOID, appendInteger
	Regclass.Input, Regclass.Output = parseRegclass, appendRegclass

	for _, t := range []*Type{Text, Varchar, Char, Name, UUID, Unknown, CString, Void} {
		t.Input, t.Output = parseString, appendString
	}
	Varchar.Input, Char.Input = limitedParser(Varchar), limitedParser(Char)
	Name.Input, UUID.Input = parseName, parseUUID
	Char.Order, Char.Hasher = compareUnpadded, hashUnpadded
	Bytea.Input, Bytea.Output = parseBytea, appendBytea

	Date.Input, Date.Output = parseDate, appendDate
	Time.Input, Time.Output = parseTime, appendTime
	Timestamp.Input, Timestamp.Output = timestampParser(false), appendTimestamp
	TimestampTZ.Input, TimestampTZ.Output = timestampParser(true), appendTimestampTZ
	IntervalType.Input, IntervalType.Output = parseInterval, appendInterval
	IntervalType.Order, IntervalType.Hasher = compareIntervals, hashInterval
}
