package patterns

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/qopt/qopt/internal/builtin/define"
	"github.com/qopt/qopt/sqlerr"
)

// options are the flags of a regular expression.
type options struct {
	ignoreCase, expanded, literal bool
	// lineDots keeps . and [^…] from matching a newline, and lineAnchors lets ^ and $ match beside one.
	lineDots, lineAnchors bool
}

func (o *options) set(flags string) error {
	for _, flag := range flags {
		switch flag {
		case 'i', 'c':
			o.ignoreCase = flag == 'i'
		case 'x', 't':
			o.expanded = flag == 'x'
		case 'q':
			o.literal = true
		case 'n', 'm', 'p', 'w', 's':
			o.lineDots, o.lineAnchors = flag != 'w' && flag != 's', flag != 'p' && flag != 's'
		case 'g':
		case 'b', 'e':
			return sqlerr.Unsupported(`the regular expression option "%c"`, flag)
		default:
			return define.Invalid(`invalid regular expression option: "%c"`, flag)
		}
	}
	return nil
}

func invalidRegex(problem string) error {
	return sqlerr.New(sqlerr.InvalidRegularExpression, "invalid regular expression: %s", problem)
}

// translator rewrites PostgreSQL's advanced regular expressions in RE2's syntax.
type translator struct {
	options
	rest string
	out  string
	// sparing is out with every quantifier made to prefer less.
	sparing string

	// frames has one entry for the whole expression, and one for each open group.
	frames []frame
	// quantifiable is set after an atom, and asserts if the text before a match can matter.
	quantifiable, asserts bool
}

// preference is whether an expression wants the longest or the shortest match. Its first atom with one decides.
type preference uint8

const (
	indifferent preference = iota
	longest
	shortest
)

type frame struct{ preference, ofLastAtom preference }

func (t *translator) skip(token string) (found bool) {
	t.rest, found = strings.CutPrefix(t.rest, token)
	return found
}

func (t *translator) next() rune {
	c, size := utf8.DecodeRuneInString(t.rest)
	t.rest = t.rest[size:]
	return c
}

func (t *translator) top() *frame { return &t.frames[len(t.frames)-1] }

// emit writes anything but a quantifier, which settles the preference of the atom before it.
func (t *translator) emit(text string, quantifiable bool) {
	if f := t.top(); f.preference == indifferent {
		f.preference = f.ofLastAtom
	}
	t.out, t.sparing, t.quantifiable = t.out+text, t.sparing+text, quantifiable
}

func (t *translator) translate() error {
	t.frames = []frame{{}}
	if t.literal = t.literal || t.skip("***="); !t.literal {
		t.skip("***:")
		if flags, rest, closed := strings.Cut(strings.TrimPrefix(t.rest, "(?"), ")"); strings.HasPrefix(t.rest, "(?") && closed && isWordCharacter(flags) {
			if t.rest = rest; t.set(flags) != nil {
				return invalidRegex("invalid embedded option")
			}
		}
	}
	for t.rest != "" {
		if err := t.step(t.next()); err != nil {
			return err
		}
	}
	if t.emit("", false); len(t.frames) > 1 {
		return invalidRegex("parentheses () not balanced")
	}
	return nil
}

func (t *translator) step(c rune) error {
	switch {
	case t.literal:
		t.emitCharacter(c)
	case t.expanded && strings.ContainsRune(" \t\n\r", c):
	case t.expanded && c == '#':
		_, t.rest, _ = strings.Cut(t.rest, "\n")
	case c == '\\':
		return t.escape()
	case c == '[':
		return t.bracket()
	case c == '(':
		return t.open()
	case c == ')':
		return t.close()
	case c == '*' || c == '+' || c == '?':
		return t.quantify(string(c), false)
	case c == '{' && t.rest != "" && t.rest[0]-'0' <= 9:
		return t.bound()
	case c == '|':
		t.emit("|", false)
		t.top().preference = longest
	case c == '^' || c == '$':
		t.emitAssertion(string(c))
	case c == '.':
		t.emit(".", true)
	default:
		t.emitCharacter(c)
	}
	return nil
}

func (t *translator) emitAssertion(text string) {
	t.asserts = true
	t.emit(text, false)
}

func (t *translator) emitCharacter(c rune) {
	text := regexp.QuoteMeta(string(c))
	if c >= utf8.RuneSelf {
		// In the C locale only ASCII letters have a case.
		text = "(?-i:" + text + ")"
	}
	t.emit(text, true)
}

func (t *translator) open() error {
	switch {
	case t.skip("?#"):
		_, t.rest, _ = strings.Cut(t.rest, ")")
		return nil
	case t.skip("?=") || t.skip("?!") || t.skip("?<=") || t.skip("?<!"):
		return sqlerr.Unsupported("lookahead or lookbehind in a regular expression")
	case t.skip("?:"):
		t.emit("(?:", false)
	default:
		t.emit("(", false)
	}
	t.frames = append(t.frames, frame{})
	return nil
}

func (t *translator) close() error {
	if len(t.frames) == 1 {
		return invalidRegex("parentheses () not balanced")
	}
	t.emit(")", true)
	inner := t.top().preference
	t.frames = t.frames[:len(t.frames)-1]
	t.top().ofLastAtom = inner
	return nil
}

// quantify writes a quantifier. A fixed one, {m}, leaves its atom's preference as it is.
func (t *translator) quantify(text string, fixed bool) error {
	if !t.quantifiable {
		return invalidRegex("quantifier operand invalid")
	}
	wanted := longest
	if t.sparing += text + "?"; t.skip("?") {
		wanted, text = shortest, text+"?"
	}
	if !fixed {
		t.top().ofLastAtom = wanted
	}
	t.out, t.quantifiable = t.out+text, false
	return nil
}

func (t *translator) bound() error {
	counts, rest, closed := strings.Cut(t.rest, "}")
	lowText, highText, isRange := strings.Cut(counts, ",")
	low, err := strconv.ParseUint(lowText, 10, 8)
	high := low
	if highText != "" && err == nil {
		high, err = strconv.ParseUint(highText, 10, 8)
	}
	switch {
	case !closed:
		return invalidRegex("braces {} not balanced")
	case err != nil || low > high:
		return invalidRegex("invalid repetition count(s)")
	}
	t.rest = rest
	return t.quantify("{"+counts+"}", !isRange)
}

// isWordCharacter reports whether a text starts with a letter or a digit.
func isWordCharacter(text string) bool {
	return text != "" && (text[0]-'0' <= 9 || text[0]|' '-'a' <= 'z'-'a')
}

var classEscapes = map[byte]string{
	'd': "[:digit:]", 's': "[:space:]", 'w': "[:word:]", 'D': "[:^digit:]", 'S': "[:^space:]", 'W': "[:^word:]",
}

func (t *translator) classEscape() (class string) {
	if t.rest != "" {
		if class = classEscapes[t.rest[0]]; class != "" {
			t.next()
		}
	}
	return class
}

func (t *translator) escape() error {
	if class := t.classEscape(); class != "" {
		t.emit("["+class+"]", true)
		return nil
	}
	switch {
	case t.skip("A"):
		t.emitAssertion(`\A`)
	case t.skip("Z"):
		t.emitAssertion(`\z`)
	case t.skip("y"):
		t.emitAssertion(`\b`)
	case t.skip("Y"):
		t.emitAssertion(`\B`)
	case t.skip("m"):
		return t.wordEdge(true)
	case t.skip("M"):
		return t.wordEdge(false)
	default:
		c, err := t.characterEscape()
		t.emitCharacter(c)
		return err
	}
	return nil
}

// wordEdge writes the start or the end of a word. RE2 has only "either", which is the same beside a word character.
func (t *translator) wordEdge(start bool) error {
	before := strings.TrimSuffix(t.out, "+")
	certain := isWordCharacter(before[max(len(before)-1, 0):]) || strings.HasSuffix(before, "[[:word:]]") || strings.HasSuffix(before, "[[:digit:]]")
	if start {
		after := strings.NewReplacer(`\w`, "w", `\d`, "d").Replace(strings.TrimLeft(t.rest, "("))
		certain = isWordCharacter(after) && !strings.ContainsAny(after[1:min(2, len(after))], "*?{") && !strings.Contains(after, "|")
	}
	if !certain {
		return sqlerr.Unsupported(`\m or \M other than beside a word character in a regular expression`)
	}
	t.emitAssertion(`\b`)
	return nil
}

// characterEscape reads what follows a backslash that stands for one character.
func (t *translator) characterEscape() (rune, error) {
	if t.rest == "" {
		return 0, invalidRegex(`invalid escape \ sequence`)
	}
	plain := !isWordCharacter(t.rest)
	c := t.next()
	base, fewest, most := 16, 1, 8
	switch i := strings.IndexRune("abBefnrtv", c); {
	case plain:
		return c, nil
	case i >= 0:
		return rune("\a\b\\\x1b\f\n\r\t\v"[i]), nil
	case c == 'c' && t.rest != "":
		return t.next() & 0x1F, nil
	case c >= '1' && c <= '9':
		return 0, sqlerr.Unsupported("a back reference in a regular expression")
	case c == '0':
		base, fewest, most = 8, 0, 2
	case c == 'u':
		fewest, most = 4, 4
	case c == 'U':
		fewest = 8
	case c != 'x':
		return 0, invalidRegex(`invalid escape \ sequence`)
	}
	for size := min(most, len(t.rest)); size >= fewest; size-- {
		if code, err := strconv.ParseUint("0"+t.rest[:size], base, 31); err == nil {
			t.rest = t.rest[size:]
			return rune(code), nil
		}
	}
	return 0, invalidRegex(`invalid escape \ sequence`)
}

func (t *translator) bracket() error {
	if start := t.skip("[:<:]]"); start || t.skip("[:>:]]") {
		return t.wordEdge(start)
	}
	class := "["
	if t.skip("^") {
		if class += "^"; t.lineDots {
			class += `\n`
		}
	}
	for first := true; first || !t.skip("]"); first = false {
		member, err := t.bracketMember()
		if err == nil && !strings.HasPrefix(t.rest, "-]") && t.skip("-") {
			var high string
			if high, err = t.bracketMember(); err == nil && (member[0] == '[' || high[0] == '[') {
				err = invalidRegex("invalid character range")
			}
			member += "-" + high
		}
		if err != nil {
			return err
		}
		class += member
	}
	t.emit(class+"]", true)
	return nil
}

func (t *translator) bracketMember() (member string, err error) {
	var c rune
	switch {
	case t.rest == "":
		return "", invalidRegex("brackets [] not balanced")
	case t.skip("[:"):
		member, t.rest, _ = strings.Cut(t.rest, ":]")
		return "[:" + member + ":]", nil
	case t.skip("[.") || t.skip("[="):
		return "", sqlerr.Unsupported("a collating element in a regular expression")
	case t.skip(`\`):
		if class := t.classEscape(); class != "" {
			return class, nil
		}
		c, err = t.characterEscape()
	default:
		c = t.next()
	}
	return fmt.Sprintf(`\x{%x}`, c), err
}
