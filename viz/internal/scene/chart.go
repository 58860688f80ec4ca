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
	low, high = low-0.02*(high-low)-0.001, high+0.02*(high-low)+0.001
	origin, plot := corner.plus(point{70, chartSize.y - 32}), chartSize.minus(point{85, 52})
	label := func(content string) text { return text{content, labelSize, false, grey} }
	const ticks = 4
	for i := range ticks + 1 {
		part := float64(i) / ticks
		y, value := origin.y-part*plot.y, label(fmt.Sprintf("%.4g", math.Pow(10, low+part*(high-low))))
		c.polygon([]point{{origin.x, y}, {origin.x + plot.x, y}}, false, look{line: lightGrey, width: 0.6})
		c.text(point{origin.x - value.width() - 5, y + 3}, value)
		index := math.Round(part * float64(last))
		c.text(point{origin.x + index/float64(last)*plot.x - 6, origin.y + 13}, label(fmt.Sprint(index)))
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
