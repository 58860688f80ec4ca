package paths

import (
	"errors"

	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/querytree"
)

var ErrBudget = errors.New("the join search has spent its budget")

type Search struct {
	Name          string
	Leaves, Joins []*Rel
	Pairs, Paths  int
}

func (s *Search) Neighbors(r *Rel) relset.Set       { return relset.Set{} }
func (s *Search) Selectivity(a, b *Rel) float64     { return 1 }
func (s *Search) Related(a, b *Rel) bool            { return false }
func (s *Search) Attached(a *Rel) bool              { return false }
func (s *Search) Constrained() bool                 { return false }
func (s *Search) Legal(a, b *Rel) bool              { return false }
func (s *Search) Join(a, b *Rel) *Rel               { return nil }
func (s *Search) JoinRelated(a *Rel, others []*Rel) {}
func (s *Search) Try(a, b *Rel) *Rel                { return nil }
func (s *Search) Find(relset.Set) *Rel              { return nil }
func (s *Search) Forget()                           {}
func (s *Search) Rows(a, b *Rel) (float64, bool)    { return 0, false }
func (s *Search) Err() error                        { return nil }
func (s *Search) SetBudget(int)                     {}
func (s *Search) Note(string)                       {}
func (r *Rel) Aliases() []string                    { return nil }
func (r *Rel) SearchCost() float64                  { return 0 }
func (r *Rel) Inputs() (a, b *Rel)                  { return nil, nil }

type Subjoin struct {
	Outer   relset.Set
	Default float64
}

func (s *Subjoin) Entries() []*querytree.RangeEntry  { return nil }
func (s *Subjoin) Relations() relset.Set             { return relset.Set{} }
func (s *Subjoin) Aliases() []string                 { return nil }
func (s *Subjoin) OuterConditions() []querytree.Expr { return nil }
func (s *Subjoin) From() querytree.FromItem          { return nil }
func (s *Subjoin) Entry(int) querytree.FromItem      { return nil }
