// Package viz draws each stage of a query: its parse tree, query tree, rewrites, set operations,
// join search, plan and execution.
//
// [Draw] makes a [Picture] of each stage of a [qopt.Trace], and [DrawComparison] one of two plans. A picture
// is written as DOT by itself, and as SVG or PNG with a [Layout], which package viz/graphviz provides.
// A [Page] puts pictures and rewrite steps into one self-contained HTML file.
package viz
