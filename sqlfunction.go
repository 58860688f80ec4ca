package qopt

import (
	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/executor"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/querytree/analyze"
	"github.com/qopt/qopt/sqlerr"
)

// maxFunctionDepth bounds the nesting of calls of functions in SQL. PostgreSQL's default stack holds about 700.
const maxFunctionDepth = 2000

// sqlFunction is one call site of a function in SQL. Its body is planned on the first call, so that
// a function may call itself.
type sqlFunction struct {
	*execution
	function *catalog.Function
	call     *catalog.Call
	// program is the body if that is a single SELECT, as planned for a version of the catalog.
	program *executor.Program
	version uint64
}

func (x *execution) compileFunction(f *catalog.Function, call *catalog.Call) (*catalog.Function, error) {
	site, compiled := &sqlFunction{execution: x, function: f, call: call}, *f
	compiled.Language = ""
	if f.ReturnsSet {
		compiled.EvalSet = site.evalSet
	} else {
		compiled.Eval = site.eval
	}
	return &compiled, nil
}

func (x *execution) bodyToInline(call *querytree.Call) ([]*querytree.Query, error) {
	args := make([]*datum.Type, len(call.Args))
	for i, arg := range call.Args {
		args[i] = arg.Type()
	}
	body, err := analyze.FunctionBody(call.Func, args, call.Result, x.analyzeOptions())
	return body, inFunction(call.Func, err)
}

func inFunction(f *catalog.Function, err error) error {
	if err == nil {
		return nil
	}
	return withoutPosition(err).WithContext(`SQL function "%s"`, f.Name)
}

func (s *sqlFunction) eval(_ *catalog.Call, args []datum.Value) (datum.Value, error) {
	values, err := s.invoke(args)
	if err != nil || len(values) == 0 {
		return datum.Null(), err
	}
	return values[0], nil
}

func (s *sqlFunction) evalSet(_ *catalog.Call, args []datum.Value) (catalog.ValueIterator, error) {
	values, err := s.invoke(args)
	return func() (value datum.Value, ok bool, _ error) {
		if ok = len(values) > 0; ok {
			value, values = values[0], values[1:]
		}
		return value, ok, nil
	}, err
}

func (s *sqlFunction) invoke(args []datum.Value) ([]datum.Value, error) {
	if s.functionDepth >= maxFunctionDepth {
		return nil, sqlerr.New(sqlerr.StatementTooComplex, "stack depth limit exceeded").
			WithHint("Functions in SQL may be nested %d deep.", maxFunctionDepth)
	}
	s.functionDepth++
	defer func() { s.functionDepth-- }()
	run := s.runBody
	if s.program != nil && (s.version == s.env.Catalog.Version() || s.function.Volatility != catalog.Volatile) {
		run = func(args []datum.Value) ([]datum.Value, error) { return s.results(s.program, args, true) }
	}
	values, err := run(args)
	return values, inFunction(s.function, err)
}

// runBody plans and runs each statement of the body in turn.
func (s *sqlFunction) runBody(args []datum.Value) (values []datum.Value, err error) {
	body, err := analyze.FunctionBody(s.function, s.call.Args, s.call.Result, s.analyzeOptions())
	if err != nil {
		return nil, err
	}
	p := s.newPipeline("", TraceOptions{})
	for i, statement := range body {
		if statement.Modify != nil && s.function.Volatility != catalog.Volatile {
			return nil, sqlerr.New(sqlerr.FeatureNotSupported, "%s is not allowed in a non-volatile function", statement.Command)
		}
		ruled, err := p.applyRules(statement)
		if err != nil {
			return nil, err
		}
		for j, q := range ruled.Queries {
			isResult := i == len(body)-1 && j == ruled.Returning && s.call.Result != datum.Void
			program, err := s.prepareQuery(p, q, isResult)
			if err != nil {
				return nil, err
			}
			if isResult && len(body) == 1 && statement.Modify == nil {
				s.program, s.version = program, s.env.Catalog.Version()
			}
			results, err := s.results(program, args, isResult)
			if err != nil {
				return nil, err
			}
			values = append(values, results...)
		}
	}
	return values, nil
}

func (s *sqlFunction) prepareQuery(p *pipeline, q *querytree.Query, isResult bool) (*executor.Program, error) {
	branch, err := p.planBranch(q)
	if err != nil {
		return nil, err
	}
	options := s.executorOptions()
	options.Workers, options.Partial = 1, isResult && !s.function.ReturnsSet
	return executor.Prepare(branch.Plan, options)
}

// results runs one query, and if it is the function's result returns its values: all for a set, or the first.
func (s *sqlFunction) results(program *executor.Program, args []datum.Value, isResult bool) (values []datum.Value, err error) {
	program.Start(args...)
	for len(values) == 0 || s.function.ReturnsSet {
		row, ok, err := program.NextRow()
		if err != nil {
			return nil, err
		} else if !ok {
			break
		}
		if isResult {
			values = append(values, row[0])
		}
		const valueBytes = 32
		if limit := s.settings.MemoryLimit; limit > 0 && len(values)*valueBytes>>10 > limit {
			return nil, sqlerr.New(sqlerr.OutOfMemory, "the function's result exceeds qopt.memory_limit")
		}
	}
	return values, program.Close()
}
