package rewrite

import qt "github.com/qopt/qopt/querytree"

// pass is a built-in simplification rule.
type pass struct {
	name, summary string
	// needs has the features of which a statement must have one for the rule to run. Zero always runs it.
	needs features
	// once keeps a rule to the first round, since PostgreSQL applies it to the statement as written.
	once bool
	// run rewrites a whole statement, and returns it unchanged to decline.
	run func(*simplifier, *qt.Query) *qt.Query
}

// passes lists the rules in the order of one round. Rounds repeat until nothing changes.
var passes = []pass{
	{"inline_set_functions", "Replaces a set-returning SQL function in FROM by its query.", hasSQLCall, true, inlineSetFunctions},
	{"inline_ctes", "Moves a WITH query that is read once to where it is read, and drops one that is never read.", hasCTE, true, innerFirst(inlineCTEs)},
	{"convert_sublinks", "Turns IN, EXISTS and NOT EXISTS into semi and anti joins.", hasSubLink, true, outerFirst(convertSubLinks)},
	{"merge_views", "Merges a simple view into the query that reads it.", hasView, false, innerFirst(mergeViews)},
	{"merge_subqueries", "Merges a simple subquery in FROM into the query that reads it.", hasSubquery | hasSingleRow, false, innerFirst(mergeSubqueries)},
	{"flatten_unions", "Joins nested UNIONs into one, and makes a UNION ALL in FROM one relation.", hasSetOp, false, innerFirst(flattenUnions)},
	{"remove_unused_columns", "Stops computing the columns of a subquery that nothing reads.", hasView | hasSubquery | hasSetOp | hasSubLink, false, outerFirst(removeUnusedColumns)},
	{"fold_constants", "Computes what does not depend on a row.", 0, false, outerFirst(foldConstants)},
	{"simplify_calls", "Lets a function's support function replace a call.", hasSupportedCall, false, eachExpr(simplifyCall)},
	{"inline_functions", "Replaces a call of a simple SQL function by its body.", hasSQLCall, false, eachExpr(inlineFunction)},
	{"push_not", "Moves NOT inwards, until an operator's negator absorbs it.", hasNot, false, eachExpr(pushNot)},
	{"factor_or", "Takes the conditions that all arms of an OR share out of it.", hasOr, false, innerFirst(factorOrs)},
	{"move_having_to_where", "Tests a condition on grouping keys before grouping.", hasHaving, false, innerFirst(moveHavingToWhere)},
	{"reduce_outer_joins", "Turns an outer join into an inner, left or anti join where a condition allows it.", hasOuterJoin, false, innerFirst(reduceOuterJoins)},
	{"remove_unused_joins", "Drops a left join that can neither add rows nor supply a column.", hasOuterJoin, false, innerFirst(removeUnusedJoins)},
	{"propagate_constants", "Passes a constant along equalities to a subquery or a partitioned table.", hasView | hasSubquery | hasSetOp | hasChildTables, false, innerFirst(propagateConstants)},
	{"push_filters", "Moves a condition on a subquery's columns into the subquery.", hasView | hasSubquery | hasSetOp, false, innerFirst(pushFilters)},
	{"prune_partitions", "Leaves out the partitions whose bounds contradict the conditions.", hasChildTables, false, innerFirst(prunePartitions)},
	{"exclude_by_constraints", "Leaves out the child tables and UNION ALL arms whose constraints contradict the conditions.", hasChildTables | hasSetOp, false, innerFirst(excludeByConstraints)},
}

// Rules lists the names and summaries of the built-in simplification rules, in the order they run.
func Rules() []Rule {
	rules := make([]Rule, len(passes))
	for i, p := range passes {
		rules[i] = Rule{Name: p.name, Summary: p.summary}
	}
	return rules
}
