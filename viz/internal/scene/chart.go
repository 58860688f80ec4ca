package scene

import (
	"fmt"
	"math"
)

var chartSize = point{480, 230}

// paint draws the chart with its top left at a corner.
func (ch *Chart) paint(c canvas, corner point) {
	low, high, last := math.Inf(1), math.Inf(-1), 1
	for _, series := range ch.Series {
		last = max(last, len(series.Values)-1)
		for _, value := range series.Values {
			low, high = min(low, logarithm(value)), max(high, logarithm(value))
		}
	}
	low, high = low-0.06*(high-low)-0.001, high+0.06*(high-low)+0.001
	origin, plot := corner.plus(point{70, chartSize.y - 32}), chartSize.minus(point{85, 52})
	label := func(content string) text { return text{content, labelSize, false, grey} }
	for _, tick := range logarithmicTicks(low, high) {
		y, value := origin.y-(logarithm(tick)-low)/(high-low)*plot.y, label(fmt.Sprintf("%.6g", tick))
		c.polygon([]point{{origin.x, y}, {origin.x + plot.x, y}}, false, look{line: lightGrey, width: 0.6})
		c.text(point{origin.x - value.width() - 5, y + 3}, value)
	}
	c.polygon([]point{origin.minus(point{0, plot.y}), origin, origin.plus(point{plot.x, 0})}, false, look{line: grey, width: 0.8})
	for _, tick := range roundTicks(0, float64(last), 1) {
		index := label(fmt.Sprintf("%.0f", tick))
		c.text(point{origin.x + tick/float64(last)*plot.x - index.width()/2, origin.y + 13}, index)
	}
	c.text(corner.plus(point{0, labelSize}), label(ch.YLabel))
	c.text(origin.plus(point{(plot.x - label(ch.XLabel).width()) / 2, 28}), label(ch.XLabel))
	for _, series := range ch.Series {
		var points []point
		for _, i := range sampled(len(series.Values), int(plot.x)) {
			points = append(points, origin.plus(point{float64(i) / float64(last) * plot.x, -(logarithm(series.Values[i]) - low) / (high - low) * plot.y}))
		}
		c.polygon(points, false, series.Stroke.look())
	}
}

// roundTicks returns a few multiples of 1, 2 or 5 times a power of ten, at least leastStep apart.
func roundTicks(low, high, leastStep float64) (ticks []float64) {
	const mostSteps = 6
	rough := max((high-low)/mostSteps, leastStep)
	step := math.Pow(10, math.Ceil(math.Log10(rough)))
	if step/5 >= rough {
		step /= 5
	} else if step/2 >= rough {
		step /= 2
	}
	for i := math.Ceil(low / step); i*step <= high; i++ {
		ticks = append(ticks, i*step)
	}
	return ticks
}

// logarithmicTicks returns round values between two powers of ten, given by their exponents.
func logarithmicTicks(low, high float64) (ticks []float64) {
	if high-low < 1 {
		return roundTicks(math.Pow(10, low), math.Pow(10, high), 0)
	}
	factors, exponents := []float64{1}, roundTicks(low, high, 1)
	if high-low < 3 {
		factors, exponents = []float64{1, 2, 5}, roundTicks(math.Floor(low), high, 1)
	}
	for _, exponent := range exponents {
		for _, factor := range factors {
			if tick := factor * math.Pow(10, exponent); logarithm(tick) >= low && logarithm(tick) <= high {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

func logarithm(value float64) float64 { return math.Log10(min(max(value, 1e-3), 1e300)) }

// sampled returns about limit indexes below count, evenly spaced, with the first and the last.
func sampled(count, limit int) []int {
	var indexes []int
	for i := 0; i < count-1; i += count/limit + 1 {
		indexes = append(indexes, i)
	}
	return append(indexes, count-1)
}

// table stands in for the chart in DOT.
func (ch *Chart) table() []string {
	lines := []string{ch.YLabel}
	for _, i := range sampled(len(ch.Series[0].Values), 10) {
		line := fmt.Sprintf("%s %d:", ch.XLabel, i)
		for _, series := range ch.Series {
			line += fmt.Sprintf(" %s %.6g", series.Name, series.Values[i])
		}
		lines = append(lines, line)
	}
	return lines
}
