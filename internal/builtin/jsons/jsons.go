// Package jsons defines as much of json and jsonb as reading a member takes. Both are carried as text:
// json as it was written, and jsonb in the form that PostgreSQL prints.
package jsons

import (
	"encoding/json"
	"strconv"
	"strings"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/internal/builtin/define"
)

// Register enters the types' input, their casts, and the operators -> ->> #> and #>>.
func Register(r *define.Registry) {
	r.Type("json").Input, r.Type("jsonb").Input = readJSON, readJSONB
	r.Catalog.PutCast(&catalog.Cast{From: r.Type("json"), To: r.Type("jsonb"), Context: catalog.AssignmentCast, ViaText: true})
	r.Catalog.PutCast(&catalog.Cast{From: r.Type("jsonb"), To: r.Type("json"), Context: catalog.AssignmentCast, ViaText: true})
	for _, t := range []string{"json", "jsonb"} {
		register := func(operator, name, key string, find func(document string, key datum.Value) string) {
			arguments := "(" + t + ", " + key + ") "
			r.Op(operator, t+name+arguments+t, define.Raw(func(_ *catalog.Call, args []datum.Value) (datum.Value, error) {
				return asDocument(find(args[0].Text(), args[1])), nil
			}))
			r.Op(operator+">", t+name+"_text"+arguments+"text", define.Raw(func(_ *catalog.Call, args []datum.Value) (datum.Value, error) {
				return asText(find(args[0].Text(), args[1]))
			}))
		}
		register("->", "_object_field", "text", func(document string, key datum.Value) string { return field(document, key.Text()) })
		register("->", "_array_element", "int4", func(document string, index datum.Value) string {
			// PostgreSQL stores a jsonb scalar as an array of one element, and lets that show.
			if t == "jsonb" && document[0] != '[' && document[0] != '{' {
				document = "[" + document + "]"
			}
			return element(document, index.Int())
		})
		register("#>", "_extract_path", "variadic _text", follow)
	}
}

// Defines reports whether a type is json or jsonb.
func Defines(t *datum.Type) bool {
	return t.Schema == catalog.SystemSchema && (t.Name == "json" || t.Name == "jsonb")
}

// field returns the text of an object's member, or "" if there is none.
func field(document, key string) string {
	var members map[string]json.RawMessage
	if json.Unmarshal([]byte(document), &members) != nil {
		return ""
	}
	return string(members[key])
}

// element is field for an array. A negative index counts from the end.
func element(document string, index int64) string {
	var elements []json.RawMessage
	if json.Unmarshal([]byte(document), &elements) != nil {
		return ""
	}
	if index < 0 {
		index += int64(len(elements))
	}
	if index < 0 || index >= int64(len(elements)) {
		return ""
	}
	return string(elements[index])
}

func follow(document string, path datum.Value) string {
	document = strings.TrimSpace(document)
	for _, step := range path.Array().Elements {
		if step.IsNull() {
			return ""
		}
		if index, err := strconv.ParseInt(strings.TrimLeft(step.Text(), " "), 10, 32); err == nil && strings.HasPrefix(document, "[") {
			document = element(document, index)
		} else {
			document = field(document, step.Text())
		}
	}
	return document
}

func asDocument(member string) datum.Value {
	if member == "" {
		return datum.Null()
	}
	return datum.TextValue(member)
}

// asText is asDocument with a string unquoted, and JSON's null as SQL's.
func asText(member string) (datum.Value, error) {
	if member == "null" {
		return datum.Null(), nil
	}
	if !strings.HasPrefix(member, `"`) {
		return asDocument(member), nil
	}
	if err := checkEscapes(member); err != nil {
		return datum.Value{}, err
	}
	var text string
	err := json.Unmarshal([]byte(member), &text)
	return datum.TextValue(text), err
}
