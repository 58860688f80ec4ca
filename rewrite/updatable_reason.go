package rewrite

import (
	"github.com/qopt/qopt/catalog"
	qt "github.com/qopt/qopt/querytree"
)

// WhyNotUpdatable says what keeps a view with this query from being updated automatically, or returns "".
func WhyNotUpdatable(definition *qt.Query) string {
	return (&updatableView{definition: definition, base: soleEntry(definition), command: catalog.Update}).obstacle()
}
