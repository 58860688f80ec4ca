package qopt

import (
	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/executor"
)

func (x *execution) executorOptions() executor.Options {
	return executor.Options{Env: x.env, Workers: x.settings.Workers, MemoryLimit: int64(x.settings.MemoryLimit) << 10}
}

// executeBranch runs a plan, and returns the number of rows that it returned or changed.
func (p *pipeline) executeBranch(b *Branch, out RowWriter) (int64, error) {
	defer stopwatch(&b.ExecutionTime)()
	options := p.executorOptions()
	options.Timing = p.options.Timing
	program, err := executor.Prepare(b.Plan, options)
	if err != nil {
		return 0, err
	}
	batch := &Batch{columns: make([]Column, len(b.Plan.Columns)), format: p.env.Format}
	for i, column := range b.Plan.Columns {
		batch.columns[i] = Column{column.Name, column.Type, column.Modifier}
	}
	if err := out.WriteColumns(batch.columns); err != nil {
		return 0, err
	}
	var count int64
	for program.Start(); ; count += int64(batch.Len()) {
		rows, err := program.Next()
		if err != nil {
			return 0, err
		} else if rows == nil {
			break
		}
		batch.rows = *rows
		if err := out.WriteRows(batch); err != nil {
			return 0, err
		}
	}
	if b.Actuals = program.Actuals(); b.Plan.Command != catalog.Select {
		count = program.RowsAffected()
	}
	return count, nil
}
