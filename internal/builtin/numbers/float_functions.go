package numbers

import (
	"cmp"
	"math"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/internal/builtin/decimalmath"
	"github.com/qopt/qopt/internal/builtin/define"
	"github.com/qopt/qopt/internal/builtin/libm"
)

const radiansPerDegree = math.Pi / 180

func registerFloatFunctions(r *define.Registry) {
	const one, two = "(float8) float8", "(float8, float8) float8"
	double := precision{}
	r.Op("|/", "dsqrt"+one, define.Try1(sqrt))
	r.Op("||/", "dcbrt"+one, define.Fn1(libm.Cbrt))
	r.Op("^", "dpow"+two, define.Try2(power))
	r.Func("sqrt"+one, define.Try1(sqrt))
	r.Func("cbrt"+one, define.Fn1(libm.Cbrt))
	r.Funcs("pow power", two, define.Try2(power))
	r.Funcs("round dround", one, define.Fn1(math.RoundToEven))
	r.Funcs("trunc dtrunc", one, define.Fn1(math.Trunc))
	r.Funcs("ceil ceiling", one, define.Fn1(math.Ceil))
	r.Func("floor"+one, define.Fn1(math.Floor))
	r.Func("sign"+one, define.Fn1(sign))
	r.Funcs("exp dexp", one, define.Try1(func(x float64) (float64, error) { return checkFloat(libm.Exp(x), infinite(x), infinite(x)) }))
	r.Funcs("ln dlog1", one, logarithm(libm.Log))
	r.Funcs("log log10 dlog10", one, logarithm(libm.Log10))
	r.Func("pi() float8", define.Raw(func(*catalog.Call, []datum.Value) (datum.Value, error) { return datum.FloatValue(math.Pi), nil }))
	r.Func("degrees"+one, define.Try1(func(x float64) (float64, error) { return double.divide(x, radiansPerDegree) }))
	r.Func("radians"+one, define.Try1(func(x float64) (float64, error) { return double.multiply(x, radiansPerDegree) }))

	const huge = math.MaxFloat64
	r.Func("sin"+one, within(-huge, huge, libm.Sin))
	r.Func("cos"+one, within(-huge, huge, libm.Cos))
	r.Func("tan"+one, within(-huge, huge, libm.Tan))
	r.Func("cot"+one, within(-huge, huge, func(x float64) float64 { return 1 / libm.Tan(x) }))
	r.Func("asin"+one, within(-1, 1, libm.Asin))
	r.Func("acos"+one, within(-1, 1, libm.Acos))
	r.Func("atan"+one, define.Fn1(libm.Atan))
	r.Func("atan2"+two, define.Fn2(libm.Atan2))
	registerDegrees(r)
	r.Func("sinh"+one, define.Fn1(libm.Sinh))
	r.Func("cosh"+one, define.Fn1(libm.Cosh))
	r.Func("tanh"+one, define.Fn1(libm.Tanh))
	r.Func("asinh"+one, define.Fn1(libm.Asinh))
	r.Func("acosh"+one, within(1, math.Inf(1), libm.Acosh))
	r.Func("atanh"+one, within(-1, 1, libm.Atanh))
	r.Func("width_bucket(float8, float8, float8, int4) int4", widthBucket(floatBucket, datum.Float8, func(v datum.Value) float64 { return v.Float() }))
}

func sign(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return float64(cmp.Compare(x, 0))
}

func within(low, high float64, f func(float64) float64) define.Impl {
	return define.Try1(func(x float64) (float64, error) {
		if x < low || x > high {
			return 0, define.OutOfRange("input is out of range")
		}
		return f(x), nil
	})
}

func sqrt(x float64) (float64, error) {
	if x < 0 {
		return 0, decimalmath.ErrNegativeRoot()
	}
	return math.Sqrt(x), nil
}

func logarithm(log func(float64) float64) define.Impl {
	return define.Try1(func(x float64) (float64, error) { return log(x), decimalmath.CheckLogarithm(x) })
}

func power(x, y float64) (float64, error) {
	if err := decimalmath.CheckPower(x, y, math.Floor(y) == y); err != nil {
		return 0, err
	}
	unbounded := infinite(x) || infinite(y)
	return checkFloat(libm.Pow(x, y), unbounded, unbounded || x == 0)
}
