// Complex is the qopt command with a type for complex numbers, and with what the planner needs to know about it.
//
//	go run . run demo.sql
package main

import (
	"errors"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/cli"
)

func main() { cli.Main(cli.Options{Setup: setup}) }

func setup(db *qopt.Database) error {
	if err := registerType(db); err != nil {
		return err
	}
	return errors.Join(registerArithmetic(db), registerSum(db), registerSmaller(db), registerNear(db))
}
