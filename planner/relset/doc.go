// Package relset provides the sets of small integers by which the planner names groups of relations.
package relset
