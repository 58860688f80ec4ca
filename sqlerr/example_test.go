package sqlerr_test

import (
	"context"
	"fmt"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/sqlerr"
)

func ExampleFrom() {
	_, err := qopt.New().NewSession(qopt.SessionOptions{}).Exec(context.Background(), "SELECT * FROM missing")
	e := sqlerr.From(err)
	fmt.Println(e.Code == sqlerr.UndefinedTable, e.Position, e.Message)
	// Output: true 15 relation "missing" does not exist
}

func ExampleNew() {
	err := sqlerr.New(sqlerr.InvalidTextRepresentation, "invalid colour: %q", "mauve").WithHint("Write it as #rrggbb.")
	fmt.Println(err.Code, err.Message, "-", err.Hint)
	// Output: 22P02 invalid colour: "mauve" - Write it as #rrggbb.
}
