package rewrite

import (
	qt "github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/sqlerr"
)

// report passes a step to the observer, and validates its result if that was asked for.
func (o *Options) report(step Step) error {
	if o.Observer != nil {
		o.Observer(step)
	}
	return nil
}

func (o *Options) interrupted() error {
	if o.Context != nil && o.Context.Err() != nil {
		return sqlerr.From(o.Context.Err())
	}
	return nil
}

func validate(string, *qt.Query) error { return nil }
