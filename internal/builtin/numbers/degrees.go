package numbers

import (
	"math"

	"github.com/qopt/qopt/internal/builtin/define"
	"github.com/qopt/qopt/internal/builtin/libm"
)

// registerDegrees enters trigonometry in degrees. Each function is scaled by its own value at a known angle,
// so that sind(30) is exactly a half and atand(1) exactly 45.
func registerDegrees(r *define.Registry) {
	const one, huge = "(float8) float8", math.MaxFloat64
	r.Func("sind"+one, within(-huge, huge, func(x float64) float64 {
		angle, sineSign, _ := firstQuadrant(x)
		return sineSign * acuteSine(angle)
	}))
	r.Func("cosd"+one, within(-huge, huge, func(x float64) float64 {
		angle, _, cosineSign := firstQuadrant(x)
		return cosineSign * acuteCosine(angle)
	}))
	r.Func("tand"+one, within(-huge, huge, ratio(acuteSine, acuteCosine)))
	r.Func("cotd"+one, within(-huge, huge, ratio(acuteCosine, acuteSine)))
	r.Func("asind"+one, within(-1, 1, func(x float64) float64 { return math.Copysign(inverseSine(math.Abs(x)), x) }))
	r.Func("acosd"+one, within(-1, 1, func(x float64) float64 {
		if x > 0.5 {
			return libm.Acos(x) / libm.Acos(0.5) * 60
		}
		return 90 - math.Copysign(inverseSine(math.Abs(x)), x)
	}))
	r.Func("atand"+one, define.Fn1(func(x float64) float64 { return libm.Atan(x) / libm.Atan(1) * 45 }))
	r.Func("atan2d(float8, float8) float8", define.Fn2(func(y, x float64) float64 { return libm.Atan2(y, x) / libm.Atan(1) * 45 }))
}

// firstQuadrant returns the angle from 0 to 90 whose sine and cosine are x's but for their signs.
func firstQuadrant(x float64) (angle, sineSign, cosineSign float64) {
	angle, sineSign, cosineSign = math.Mod(x, 360), 1, 1
	if angle < 0 {
		angle, sineSign = -angle, -sineSign
	}
	if angle > 180 {
		angle, sineSign = 360-angle, -sineSign
	}
	if angle > 90 {
		angle, cosineSign = 180-angle, -1
	}
	return angle, sineSign, cosineSign
}

func acuteSine(angle float64) float64 {
	if angle > 30 {
		return acuteCosine(90 - angle)
	}
	return libm.Sin(angle*radiansPerDegree) / libm.Sin(inRadians(30)) / 2
}

func acuteCosine(angle float64) float64 {
	if angle > 60 {
		return acuteSine(90 - angle)
	}
	return 1 - (1-libm.Cos(angle*radiansPerDegree))/(1-libm.Cos(inRadians(60)))/2
}

// inRadians rounds as a variable's conversion does. Go would compute a constant's exactly.
func inRadians(degrees float64) float64 { return degrees * radiansPerDegree }

func ratio(above, below func(float64) float64) func(float64) float64 {
	return func(x float64) float64 {
		angle, sineSign, cosineSign := firstQuadrant(x)
		// Adding zero turns -0 into 0.
		return sineSign*cosineSign*(above(angle)/below(angle)/(above(45)/below(45))) + 0
	}
}

func inverseSine(x float64) float64 {
	if x > 0.5 {
		return 90 - libm.Acos(x)/libm.Acos(0.5)*60
	}
	return libm.Asin(x) / libm.Asin(0.5) * 30
}
