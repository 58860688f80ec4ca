// Package setops rewrites UNION, INTERSECT and EXCEPT by the method of Simkovics (1998): a tree of set
// operations is a formula about membership, and its disjunctive normal form is one UNION of queries
// with subqueries attached.
package setops
