package rewrite

import (
	"context"

	qt "github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/sqlerr"
)

// report passes a step to the observer, and validates its result if that was asked for.
func (o *Options) report(step Step) error {
	if o.Observer != nil {
		o.Observer(step)
	}
	if !o.Validate {
		return nil
	}
	return validate(step.Name, step.After...)
}

func validate(rule string, queries ...*qt.Query) error {
	for _, q := range queries {
		if err := qt.Validate(q); err != nil {
			return sqlerr.Wrap(sqlerr.InternalError, err, "rewrite rule %s made an invalid query", rule)
		}
	}
	return nil
}

func interrupted(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return sqlerr.From(err)
	}
	return nil
}
