package planner

import "errors"

// ErrNoOrder is an enumerator's error when outer or lateral joins have made every order that it tried illegal.
var ErrNoOrder = errors.New("the search found no legal join order")
