package planner

// Name returns the name that SetName gave last.
func (s *Search) Name() string { return s.search.Name }
