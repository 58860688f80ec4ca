package datum

// Sizes in PostgreSQL's on-disk format.
const (
	maxShortLength    = 126 // bytes that a one-byte header can describe
	maxCharacterBytes = 4
	arrayHeaderSize   = 16
	tupleHeaderSize   = 23
	guessedWidth      = 32
)

// StoredWidth returns the bytes that a value takes in a PostgreSQL row, uncompressed and without alignment.
func (t *Type) StoredWidth(v Value) int {
	switch {
	case v.IsNull():
		return 0
	case t.Length > 0:
		return t.Length
	}
	size := t.Underlying().payloadWidth(v)
	if size <= maxShortLength {
		return size + 1
	}
	return size + headerSize
}

func (t *Type) payloadWidth(v Value) int {
	switch {
	case t.Kind == KindText:
		return len(v.Text())
	case t.Kind == KindNumeric:
		return v.Numeric().storedWidth()
	case t.Class == ClassArray:
		return t.arrayWidth(v.Array()) - headerSize
	case v.Record() != nil:
		record := v.Record()
		width := aligned(tupleHeaderSize, 8)
		for i, field := range record.Fields {
			t := record.Type.Fields[i].Type
			size := t.StoredWidth(field)
			if size > 0 && (t.Length > 0 || size > maxShortLength+1) {
				width = aligned(width, t.Align)
			}
			width += size
		}
		return width - headerSize
	}
	return len(t.Text(v, nil))
}

func (t *Type) arrayWidth(array *Array) int {
	element := t.Element.Underlying()
	data, nullMap := 0, 0
	for _, v := range array.Elements {
		switch {
		case v.IsNull():
			nullMap = (len(array.Elements) + 7) / 8
		case element.Length > 0:
			data += aligned(element.Length, element.Align)
		default:
			data += aligned(headerSize+element.payloadWidth(v), element.Align)
		}
	}
	return aligned(arrayHeaderSize+8*len(array.Dimensions)+nullMap, 8) + data
}

func aligned(size, align int) int {
	align = max(align, 1)
	return (size + align - 1) / align * align
}

// maxWidth returns the most bytes that a stored value can take, or -1 if there is no known bound.
func (t *Type) maxWidth(modifier Modifier) int {
	switch {
	case t.Length > 0:
		return t.Length
	case modifier == 0:
		return -1
	case t == Varchar || t == Char:
		return modifier.characters()*maxCharacterBytes + headerSize
	case t == Numeric:
		// Both ends of the digits may fall inside a group.
		precision, _ := modifier.digits()
		return 8 + 2*int((precision+2*(groupDigits-1))/groupDigits)
	}
	return -1
}

// TypicalWidth is the planner's guess at a value's width where there are no statistics.
func (t *Type) TypicalWidth(modifier Modifier) int {
	const widestGuess = 1000
	limit := t.maxWidth(modifier)
	switch {
	case limit < 0:
		return guessedWidth
	case t.Length > 0 || t == Char || limit <= guessedWidth:
		return limit
	}
	return guessedWidth + (min(limit, widestGuess)-guessedWidth)/2
}
