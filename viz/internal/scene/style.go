package scene

// Style is the look of a box.
type Style uint8

// The styles. Mild, Marked and Alarming form a scale that grows darker and heavier.
const (
	Plain Style = iota
	Source
	Mild
	Marked
	Alarming
	Chosen
	Faded
)

// The hues are Okabe and Ito's, which readers with any common colour blindness can tell apart.
const (
	ink        = "#1f2933"
	grey       = "#66727f"
	lightGrey  = "#d5dae0"
	paper      = "#ffffff"
	blue       = "#0072b2"
	orange     = "#c98700"
	vermillion = "#b84a00"
)

// look is how a shape is painted. An empty colour paints nothing.
type look struct {
	fill, line string
	width      float64
	dashed     bool
}

// looks differ in lightness and in the weight of their line too, so that they survive grey print.
var looks = [...]look{
	Plain:    {paper, grey, 1, false},
	Source:   {"#e3f0f9", blue, 1, false},
	Mild:     {"#fff6de", orange, 1, false},
	Marked:   {"#fbdfa2", orange, 1.8, false},
	Alarming: {"#f2ae7c", vermillion, 2.8, false},
	Chosen:   {"#b9dcf2", blue, 2.4, false},
	Faded:    {"#f4f5f7", grey, 0.8, true},
}

func (s Stroke) look() look {
	l := look{line: "#8591a0", width: max(s.Width, 1), dashed: s.Dashed}
	if s.Strong {
		l.line, l.width = blue, max(s.Width, 2.4)
	}
	return l
}
