package builtin

import (
	"strings"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
)

func supportedTypes() []*datum.Type {
	return []*datum.Type{
		datum.Bool, datum.Int2, datum.Int4, datum.Int8, datum.Float4, datum.Float8, datum.Numeric,
		datum.Text, datum.Varchar, datum.Char, datum.Name, datum.Bytea, datum.UUID, datum.OID, datum.Regclass,
		datum.Date, datum.Time, datum.Timestamp, datum.TimestampTZ, datum.IntervalType,
		datum.Unknown, datum.CString, datum.AnyRecord, datum.Void, datum.Internal, datum.Trigger,
		datum.Any, datum.AnyElement, datum.AnyArray, datum.AnyNonArray, datum.AnyEnum,
		datum.AnyCompatible, datum.AnyCompatibleArray, datum.AnyCompatibleNonArray,
	}
}

// opaqueTypes returns PostgreSQL's other types, so that a dump which has them loads and is sized correctly.
func opaqueTypes() []*datum.Type {
	sqlNames := map[string]string{"char": `"char"`, "bit": "bit", "varbit": "bit varying", "timetz": "time with time zone"}
	var types []*datum.Type
	for _, group := range []struct {
		length, align int
		names         string
	}{
		{1, 1, "char"},
		{4, 4, `cid xid regproc regprocedure regoper regoperator regcollation regtype regrole regnamespace regconfig
			regdictionary event_trigger language_handler fdw_handler index_am_handler table_am_handler tsm_handler`},
		{6, 2, "tid"}, {6, 4, "macaddr"}, {8, 4, "macaddr8"}, {8, 8, "money pg_lsn xid8"}, {12, 4, "aclitem"}, {12, 8, "timetz"},
		{16, 8, "point"}, {24, 8, "line circle"}, {32, 8, "lseg box"},
		{-1, 4, `json jsonb jsonpath xml inet cidr bit varbit tsvector tsquery gtsvector refcursor int2vector oidvector
			pg_node_tree int4range numrange daterange int4multirange nummultirange datemultirange`},
		{-1, 8, `path polygon txid_snapshot pg_snapshot int8range tsrange tstzrange int8multirange tsmultirange
			tstzmultirange anyrange anymultirange anycompatiblerange anycompatiblemultirange`},
	} {
		for name := range strings.FieldsSeq(group.names) {
			t := datum.NewOpaque(catalog.SystemSchema, name)
			t.SQLName, t.Length, t.Align, t.Array.Align = sqlNames[name], group.length, group.align, max(group.align, 4)
			types = append(types, t)
		}
	}
	return types
}
