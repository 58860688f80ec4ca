package texts

import (
	"math/bits"

	"github.com/qopt/qopt/internal/builtin/define"
)

// registerBits enters the functions on a bytea's bits, which count from the lowest of the first byte.
func registerBits(r *define.Registry) {
	r.Func("get_bit(bytea, int8) int4", define.Try2(func(data string, i int64) (int64, error) {
		if err := checkIndex(i, 8*len(data)); err != nil {
			return 0, err
		}
		return int64(data[i/8] >> (i % 8) & 1), nil
	}))
	r.Func("set_bit(bytea, int8, int4) bytea", define.Try3(func(data string, i, bit int64) (string, error) {
		if err := checkIndex(i, 8*len(data)); err != nil {
			return "", err
		}
		if bit != 0 && bit != 1 {
			return "", define.Invalid("new bit must be 0 or 1")
		}
		changed := []byte(data)
		changed[i/8] = changed[i/8]&^(1<<(i%8)) | byte(bit)<<(i%8)
		return string(changed), nil
	}))
	r.Func("bit_count(bytea) int8", define.Fn1(func(data string) (count int64) {
		for _, octet := range []byte(data) {
			count += int64(bits.OnesCount8(octet))
		}
		return count
	}))
}
