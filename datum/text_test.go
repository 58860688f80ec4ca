package datum

import (
	"math/rand/v2"
	"testing"

	"github.com/qopt/qopt/sqlerr"
)

var (
	mood = NewEnum("public", "mood", []string{"sad", "ok"})
	pair = NewComposite("shop", "Pair", []Field{{Name: "n", Type: Numeric}, {Name: "s", Type: Text}})
)

func parse(t *testing.T, of *Type, text string) Value {
	t.Helper()
	v, err := of.Parse(text, 0, nil)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// The comparison with a server, over many more texts, is in internal/builtin.
var readings = []struct {
	t          *Type
	text, want string
}{
	{Bool, " yes", "t"}, {Int2, "32768", "22003"}, {Int4, "1.0", "22P02"},
	{Float8, "1e23", "9.999999999999999e+22"}, {Float4, "0.1", "0.1"}, {Numeric, "-1.50e1", "-15.0"},
	{Bytea, `a\000`, `\x6100`}, {UUID, "{a0eebc999c0b4ef8bb6d6bb9bd380a11}", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"},
	{Date, "January 8, 99 BC", "0099-01-08 BC"}, {Date, "1999-02-29", "22008"}, {Time, "4:05 pm", "16:05:00"},
	{Timestamp, "19990108T040506.5", "1999-01-08 04:05:06.5"}, {TimestampTZ, "1999-07-08 04:05 europe/vienna", "1999-07-08 02:05:00+00"},
	{IntervalType, "-1-2 +3 4:05:06", "-1 years -2 mons +3 days 04:05:06"}, {IntervalType, "P1.5W", "10 days 12:00:00"},
	{mood.Array, "[0:1]={ok, NULL}", "[0:1]={ok,NULL}"}, {Text.Array, `{{"a b",\"},{"",null}}`, `{{"a b","\""},{"",NULL}}`},
	{pair, `(1.0,"a""b")`, `(1.0,"a""b")`}, {pair, "(1)", "22P02"}, {NewDomain("public", "d", Varchar, ModifierFor(6)), "abc", "22001"},
}

func TestReadingAndPrinting(t *testing.T) {
	for _, c := range readings {
		var got string
		if v, err := c.t.Parse(c.text, 0, nil); err != nil {
			got = string(sqlerr.From(err).Code)
		} else {
			got = c.t.Text(v, nil)
		}
		if got != c.want {
			t.Errorf("%s %q: got %s, want %s", c.t, c.text, got, c.want)
		}
	}
}

// Whatever a damaged text is read as must print as something that reads back the same.
func TestDamagedTextsRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	const noise = `0123456789 -+:./,{}()[]"\=TPJe`
	for _, c := range readings {
		for range 3000 {
			text := c.text
			for range 1 + random.IntN(3) {
				at, added := random.IntN(len(text)+1), random.IntN(len(noise))
				text = text[:at] + noise[added:added+random.IntN(2)] + text[min(at+random.IntN(4), len(text)):]
			}
			if v, err := c.t.Parse(text, 0, nil); err == nil && !Identical(v, parse(t, c.t, c.t.Text(v, nil))) {
				t.Fatalf("%s %q does not survive printing as %q", c.t, text, c.t.Text(v, nil))
			}
		}
	}
}

func TestReadingADumpDoesNotAllocate(t *testing.T) {
	money, _ := Numeric.EncodeModifier([]int{15, 2})
	modifiers := map[*Type]Modifier{Numeric: money}
	for of, text := range map[*Type]string{
		Int4: "-12345", Int8: "1", Bool: "t", Float8: "1.5", Numeric: "901.5", Date: "1996-03-13",
		Timestamp: "2010-07-19 19:12:12", TimestampTZ: "2022-02-15 09:34:33.25+01",
	} {
		if n := testing.AllocsPerRun(10, func() { _, _ = of.Parse(text, modifiers[of], nil) }); n > 0 {
			t.Errorf("%s allocates %v times", of, n)
		}
	}
}

func TestTypeNames(t *testing.T) {
	for _, c := range []struct {
		t    *Type
		args []int
		want string
	}{
		{Char, nil, "bpchar"}, {Char.Array, []int{3}, "character(3)[]"}, {Numeric, []int{5, -2}, "numeric(5,-2)"},
		{TimestampTZ, []int{3}, "timestamp(3) with time zone"}, {IntervalType, []int{minuteField | secondField, 1}, "interval minute to second(1)"},
		{mood, nil, "mood"}, {pair.Array, nil, `shop."Pair"[]`}, {RecordOf(nil), nil, "record"},
	} {
		if modifier, err := c.t.EncodeModifier(c.args); err != nil || c.t.Describe(modifier) != c.want {
			t.Errorf("got %s (%v), want %s", c.t.Describe(modifier), err, c.want)
		}
	}
}

func TestDeepNestingIsRefused(t *testing.T) {
	defer func() {
		if err, _ := recover().(*sqlerr.Error); err == nil || err.Code != sqlerr.ProgramLimitExceeded {
			t.Errorf("got %v", err)
		}
	}()
	of, v := Text, TextValue("a b")
	for range 40 {
		of = RecordOf([]Field{{Name: "f", Type: of}})
		v = ObjectValue(&Record{Type: of, Fields: []Value{v}})
	}
	of.Text(v, nil)
}
