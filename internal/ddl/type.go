package ddl

import (
	"cmp"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/querytree/analyze"
	"github.com/qopt/qopt/sqlerr"
)

func isComposite(t *datum.Type) bool { return t.Class == datum.ClassComposite }

func isAnonymous(t *datum.Type) bool {
	return isComposite(t) && t.Schema == catalog.SystemSchema && t.Name == datum.AnyRecord.Name
}

// elementOf returns a type with any domains and arrays taken off.
func elementOf(t *datum.Type) *datum.Type {
	if t = t.Underlying(); t.Element != nil {
		return elementOf(t.Element)
	}
	return t
}

// opaqueFeature names a type that qopt only carries as text, and is "" for any other.
func opaqueFeature(t *datum.Type) string {
	if t == nil || elementOf(t).Class != datum.ClassOpaque {
		return ""
	}
	return "type " + elementOf(t).String()
}

// relationOf returns the relation whose row type t is, or nil.
func relationOf(c *catalog.Catalog, t *datum.Type) *catalog.Relation {
	if !isComposite(t) {
		return nil
	}
	return c.FindRelation([]string{t.Schema}, t.Name)
}

func (c *command) findType(name []*pg.Node) (*datum.Type, error) {
	t, _, err := analyze.TypeName(&pg.TypeName{Names: name, Typemod: -1, Location: -1}, c.analysis())
	return t, err
}

// findComposite resolves the name of a composite type that is not a relation's.
func (c *command) findComposite(name []*pg.Node) (*datum.Type, error) {
	t, err := c.findType(name)
	if err == nil && (!isComposite(t) || relationOf(c.catalog, t) != nil) {
		err = sqlerr.New(sqlerr.WrongObjectType, "type %s is not a composite type", t)
	}
	return t, err
}

// typeName resolves a type in a definition. One that an extension may have made becomes opaque.
func (c *command) typeName(name *pg.TypeName) (*datum.Type, datum.Modifier, error) {
	t, modifier, err := analyze.TypeName(name, c.analysis())
	if !hasCode(err, sqlerr.UndefinedObject, sqlerr.InvalidSchemaName) || c.lackedFeature(err) == "" || name.PctType {
		return t, modifier, err
	}
	missing := nameOf(name.Names)
	missing.schema = cmp.Or(missing.schema, c.CreationSchema, catalog.SystemSchema)
	c.catalog.PutSchema(missing.schema)
	c.catalog.PutType(datum.NewOpaque(missing.schema, missing.name))
	return analyze.TypeName(name, c.analysis())
}

// definedType is typeName for a place that holds values, where a shell will not do.
func (c *command) definedType(name *pg.TypeName) (*datum.Type, datum.Modifier, error) {
	t, modifier, err := c.typeName(name)
	if err == nil && t.Class == datum.ClassShell {
		err = sqlerr.New(sqlerr.UndefinedObject, `type "%s" is only a shell`, t.Name).At(int(name.Location))
	}
	return t, modifier, err
}

// typesOf resolves a list of type names, in which nil stands for a prefix operator's missing operand.
func (c *command) typesOf(names []*pg.Node) (types []*datum.Type, err error) {
	types = make([]*datum.Type, len(names))
	for i, name := range names {
		if name.GetTypeName() != nil {
			if types[i], _, err = c.typeName(name.GetTypeName()); err != nil {
				return nil, err
			}
		}
	}
	return types, nil
}

// newTypeName places a type's name, which must be free or that of a shell.
func (c *command) newTypeName(written objectName) (objectName, error) {
	name, err := c.placed(written)
	if err != nil || c.shellNamed(name) != nil {
		return name, err
	}
	return name, c.requireFreeTypeName(name)
}

func (c *command) shellNamed(name objectName) *datum.Type {
	if t := c.catalog.FindType([]string{name.schema}, name.name); t != nil && t.Class == datum.ClassShell {
		return t
	}
	return nil
}

// enterType enters a new type, in the place of its shell if there is one.
func (c *command) enterType(t *datum.Type) error {
	if shell := c.shellNamed(objectName{t.Schema, t.Name}); shell != nil {
		return c.replaceType(shell, t, nil)
	}
	c.catalog.PutType(t)
	return nil
}

func (c *command) createRange(stmt *pg.CreateRangeStmt) error {
	name, err := c.newTypeName(nameOf(stmt.TypeName))
	if err != nil {
		return err
	}
	multirange := strings.Replace(name.name, "range", "multirange", 1)
	if multirange == name.name {
		multirange += "_multirange"
	}
	multirange = cmp.Or(nameOf(optionsOf(stmt.Params)["multirange_type_name"].name()).name, multirange)
	if c.requireFreeTypeName(objectName{name.schema, multirange}) == nil {
		c.catalog.PutType(datum.NewOpaque(name.schema, multirange))
	}
	c.report("a range type", "type %s", name.name)
	return c.enterType(datum.NewOpaque(name.schema, name.name))
}

func (c *command) createComposite(stmt *pg.CompositeTypeStmt) error {
	name, err := c.newTypeName(relationName(stmt.Typevar))
	if err = cmp.Or(err, c.requireFreeIndexName(name)); err != nil {
		return err
	}
	columns := make([]catalog.Column, len(stmt.Coldeflist))
	for i, node := range stmt.Coldeflist {
		columns[i].Name = node.GetColumnDef().Colname
		if err := c.readColumnType(name.name, node.GetColumnDef(), &columns[i]); err != nil {
			return err
		}
	}
	if err := checkColumns(columns); err != nil {
		return err
	}
	return c.enterType(datum.NewComposite(name.schema, name.name, fieldsOf(columns)))
}

// checkNotContained refuses to give a composite type a field that holds that type.
func checkNotContained(composite, field *datum.Type) error {
	field = elementOf(field)
	if field == composite {
		return sqlerr.New(sqlerr.InvalidTableDefinition, "composite type %s cannot be made a member of itself", composite)
	}
	for _, inner := range field.Fields {
		if err := checkNotContained(composite, inner.Type); err != nil {
			return err
		}
	}
	return nil
}

// alterComposite runs ADD and DROP ATTRIBUTE.
func (c *command) alterComposite(stmt *pg.AlterTableStmt) error {
	for _, node := range stmt.Cmds {
		t, err := c.findComposite(nameNodes(stmt.Relation.Schemaname, stmt.Relation.Relname))
		if err != nil {
			return err
		}
		action, columns := node.GetAlterTableCmd(), columnsOf(t.Fields)
		switch action.Subtype {
		case pg.AlterTableType_AT_AddColumn:
			column := catalog.Column{Name: action.Def.GetColumnDef().Colname}
			if err := c.readColumnType(t.Name, action.Def.GetColumnDef(), &column); err != nil {
				return err
			}
			columns = append(columns, column)
			err = cmp.Or(checkNotContained(t, column.Type), checkColumns(columns))
		case pg.AlterTableType_AT_DropColumn:
			var position int
			if position, err = findColumn(&catalog.Relation{Name: t.Name, Columns: columns}, action.Name); err == nil {
				columns = slices.Delete(columns, position, position+1)
			}
			err = c.skipIf(action.MissingOk, err, sqlerr.UndefinedColumn)
		default:
			err = sqlerr.Unsupported("ALTER ATTRIBUTE")
		}
		if err != nil {
			return err
		}
		if err := c.replaceType(t, datum.NewComposite(t.Schema, t.Name, fieldsOf(columns)), nil); err != nil {
			return err
		}
	}
	return nil
}

func checkLabels(labels []string) error {
	for _, label := range labels {
		if len(label) > longestName {
			return sqlerr.New(sqlerr.InvalidName, `invalid enum label "%s"`, label).WithDetail("Labels must be %d bytes or less.", longestName)
		}
	}
	if label, repeated := firstRepeat(labels); repeated {
		return sqlerr.New(sqlerr.DuplicateObject, `enum label "%s" already exists`, label)
	}
	return nil
}

func (c *command) createEnum(stmt *pg.CreateEnumStmt) error {
	name, err := c.newTypeName(nameOf(stmt.TypeName))
	if err = cmp.Or(err, checkLabels(words(stmt.Vals))); err != nil {
		return err
	}
	return c.enterType(datum.NewEnum(name.schema, name.name, words(stmt.Vals)))
}

func (c *command) alterEnum(stmt *pg.AlterEnumStmt) error {
	t, err := c.findType(stmt.TypeName)
	if err != nil {
		return err
	}
	if t.Class != datum.ClassEnum {
		return sqlerr.New(sqlerr.WrongObjectType, "%s is not an enum", t)
	}
	labels, place := slices.Clone(t.Labels), len(t.Labels)
	if known := cmp.Or(stmt.OldVal, stmt.NewValNeighbor); known != "" {
		if place = slices.Index(labels, known); place < 0 {
			return sqlerr.New(sqlerr.InvalidParameterValue, `"%s" is not an existing enum label`, known)
		}
	}
	switch {
	case stmt.OldVal != "":
		labels[place] = stmt.NewVal
	case stmt.NewValNeighbor != "" && stmt.NewValIsAfter:
		labels = slices.Insert(labels, place+1, stmt.NewVal)
	default:
		labels = slices.Insert(labels, place, stmt.NewVal)
	}
	if err := checkLabels(labels); err != nil {
		return c.skipIf(stmt.SkipIfNewValExists, err, sqlerr.DuplicateObject)
	}
	var renamed map[string]string
	if stmt.OldVal != "" {
		renamed = map[string]string{stmt.OldVal: stmt.NewVal}
	}
	return c.replaceType(t, datum.NewEnum(t.Schema, t.Name, labels), renamed)
}
