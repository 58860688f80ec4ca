package cost

// IncrementalSort is the cost of an input whose rows come in so many groups that are already in order,
// with each group sorted by itself. A positive limit is as for Sort.
func (s *Settings) IncrementalSort(input Cost, rows float64, width int, groups, limit float64) Cost {
	// Groups vary in size, so the typical one is taken to be half as large again as the mean.
	const unevenness = 1.5
	rows = max(rows, 2)
	sorting := s.Sort(unevenness*rows/groups, width, limit)
	reading := input.Run() / groups
	startup := sorting.Startup + input.Startup + reading
	laterGroups := (sorting.Total + reading) * (groups - 1)
	bookkeeping := s.CPUTupleCost * (rows + 2*groups)
	return Cost{startup, startup + sorting.Run() + laterGroups + bookkeeping}
}

// Slice is the cost of skipping some of an input's rows and then, if count is positive, stopping after so many.
func (c Cost) Slice(rows, skipped, count float64) Cost {
	if rows <= 0 {
		return c
	}
	sliced := Cost{c.Startup + c.Run()*skipped/rows, c.Total}
	if count > 0 {
		sliced.Total = sliced.Startup + c.Run()*count/rows
	}
	return sliced
}
