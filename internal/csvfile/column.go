package csvfile

// family is a group of types, with the one or two conventions by which its values are spelled.
type family struct {
	spellings []spelling
	// flag settles the convention, and choices are its values for each.
	flag    string
	choices []string
}

// The families, in the order that they are tried.
const (
	booleans = iota
	numbers
	dates
)

var families = [...]family{
	booleans: {spellings: []spelling{boolean}},
	numbers:  {[]spelling{pointNumber, commaNumber}, "--csv-decimal", []string{"point", "comma"}},
	dates:    {[]spelling{dayFirst, monthFirst}, "--csv-date-order", []string{"dmy", "mdy"}},
}

// column collects what a column's values could be.
type column struct {
	fits   [len(families)]fit
	values int
}

// fit is how a column's values suit one family.
type fit struct {
	// kinds has the widest kind under each convention, and failed whether a value did not suit it.
	kinds  [2]kind
	failed [2]bool
	// doubtful is the first value that the two conventions read differently.
	doubtful string
	line     int
}

func (c *column) see(text string, line int) {
	if meansNull(text) {
		return
	}
	c.values++
	for i := range families {
		f := &c.fits[i]
		var readings [2]string
		for convention, read := range families[i].spellings {
			if !f.failed[convention] {
				var found kind
				readings[convention], found = read(text)
				f.kinds[convention], f.failed[convention] = max(f.kinds[convention], found), found == noKind
			}
		}
		if f.doubtful == "" && readings[0] != readings[1] {
			f.doubtful, f.line = text, line
		}
	}
}

// suits reports whether every value can be read by a convention.
func (f *fit) suits(convention int) bool {
	return !f.failed[convention] && f.kinds[convention] != noKind
}

// family returns the first family that all values belong to, or -1 for text.
func (c *column) family() int {
	for i := range c.fits {
		if c.fits[i].suits(0) || c.fits[i].suits(1) {
			return i
		}
	}
	return -1
}

// proves returns the convention that alone suits the column, or -1.
func (f *fit) proves() int {
	switch {
	case f.suits(0) == f.suits(1):
		return -1
	case f.suits(0):
		return 0
	}
	return 1
}
