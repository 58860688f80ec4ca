// Package graphviz lays pictures out with the Graphviz that go-graphviz carries as WebAssembly.
//
// Importing it costs every start of a program some time, since that library loads its machine code
// in an init function. So no other package of the library does.
package graphviz
