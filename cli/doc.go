// Package cli is the qopt command: flags and printing over package qopt. A program that adds types,
// functions or strategies of its own gets the whole command by calling [Main] with a Setup function.
package cli
