package corpus

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/datum"
)

// digest adds up the hashes of a result's rows, so that their order does not count.
type digest struct {
	// digits has each column's significant digits if it is floating-point, whose last ones depend on the plan.
	digits []int
	sum    uint64
	rows   int64
	// first is the result's first value, and spent the time that digesting took.
	first string
	spent time.Duration

	row, value []byte
}

const realDigits, doubleDigits = 5, 10

// WriteColumns implements qopt.RowWriter.
func (d *digest) WriteColumns(columns []qopt.Column) error {
	for _, column := range columns {
		d.digits = append(d.digits, map[*datum.Type]int{datum.Float4: realDigits, datum.Float8: doubleDigits}[column.Type.Underlying()])
	}
	return nil
}

// WriteRows implements qopt.RowWriter.
func (d *digest) WriteRows(batch *qopt.Batch) error {
	start := time.Now()
	for row := range batch.Len() {
		d.addRow(func(column int) (text []byte, present bool) {
			d.value, present = batch.AppendText(d.value[:0], row, column)
			return d.value, present
		})
	}
	d.spent += time.Since(start)
	return nil
}

func (d *digest) addRow(value func(column int) (text []byte, present bool)) {
	d.row = d.row[:0]
	for column, digits := range d.digits {
		text, present := value(column)
		if d.rows == 0 && column == 0 {
			d.first = string(text)
		}
		if !present {
			d.row = append(d.row, 1)
			continue
		}
		if digits > 0 {
			number, _ := strconv.ParseFloat(string(text), 64) // it is a float's own output
			text = strconv.AppendFloat(nil, number, 'g', digits, 64)
		}
		d.row = append(append(append(d.row, 2), text...), 0)
	}
	hash := sha256.Sum256(d.row)
	d.sum += binary.BigEndian.Uint64(hash[:])
	d.rows++
}

// execution sums a run up. The command tag counts the rows, also of a statement that only changes them.
func (d *digest) execution(spent time.Duration, command string) *Execution {
	rows, _ := strconv.ParseInt(command[strings.LastIndexByte(command, ' ')+1:], 10, 64)
	return &Execution{RunTime: milliseconds(spent), Rows: rows, Digest: fmt.Sprintf("%016x", d.sum+uint64(rows))}
}
