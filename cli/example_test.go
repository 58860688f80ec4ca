package cli_test

import (
	"context"
	"fmt"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/cli"
)

// A program's main would call cli.Main with the same options.
func ExampleRun() {
	setup := func(db *qopt.Database) error {
		return db.RegisterFunction("twice", func(text string) string { return text + text }, qopt.FunctionOptions{})
	}
	args := []string{"run", "-d", "suppliers", "--format", "csv", "-c", "SELECT twice(pname) FROM part WHERE pno = 4"}
	fmt.Println("exit status", cli.Run(context.Background(), args, cli.Options{Setup: setup}))
	// Output:
	// twice
	// CamCam
	// exit status 0
}
