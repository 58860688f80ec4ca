package datum_test

import (
	"fmt"
	"log"

	"github.com/qopt/qopt/datum"
)

func ExampleType_Parse() {
	cents, err := datum.Numeric.EncodeModifier([]int{6, 2})
	if err != nil {
		log.Fatal(err)
	}
	price, err := datum.Numeric.Parse("19.995", cents, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(datum.Numeric.Describe(cents), datum.Numeric.Text(price, nil))
	fmt.Println(datum.Numeric.Compare(price, datum.NumericValue(datum.IntDecimal(20))))
	// Output:
	// numeric(6,2) 20.00
	// 0
}

func ExampleVector() {
	column := datum.NewVector(datum.Int4.Kind, 0)
	column.Append(datum.IntValue(7))
	column.Append(datum.Null())
	fmt.Println(column.Len(), column.Ints[0], column.IsNull(1))
	// Output: 2 7 true
}
