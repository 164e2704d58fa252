package table

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/springbench/springbench/standards/message"
)

// decode returns the file as UTF-8 with LF line ends. A byte-order mark
// overrides the named encoding.
func (t *Table) decode(data []byte, name string) (string, error) {
	enc := markedEncoding(data)
	var err error
	switch {
	case enc != nil:
	case name != "":
		enc, err = namedEncoding(name)
	default:
		enc, err = t.detectEncoding(data)
	}
	if err != nil {
		return "", err
	}
	// A replacement character that the file itself holds was damaged before it got here, and no flag can mend it.
	replaced := 0
	if mark, err := enc.NewEncoder().Bytes([]byte("\ufffd")); err == nil {
		replaced = bytes.Count(data, mark)
	}
	if data, err = enc.NewDecoder().Bytes(data); err != nil {
		return "", message.Errorf("file.cannot_decode",
			"cannot decode the text: {cause}; name its encoding with --encoding", err)
	}
	// Old exporters end a file with Ctrl-Z, and loggers pad it with zeros.
	text := strings.TrimRight(strings.TrimPrefix(string(data), "\ufeff"), "\x00\x1a")
	if strings.Contains(text, "\x00") || strings.HasPrefix(text, "%PDF") {
		return "", message.Errorf("file.not_text",
			"this is not a text file or a workbook; export it as CSV, TXT or XLSX")
	}
	for _, end := range []string{"\r\r\n", "\r\n", "\r"} {
		text = strings.ReplaceAll(text, end, "\n")
	}
	if at := strings.IndexRune(text, utf8.RuneError); at >= 0 {
		line := 1 + strings.Count(text[:at], "\n")
		if name == "" && strings.Count(text, "\ufffd") > replaced {
			return "", message.Errorf("file.damaged_character", "line {line} has a damaged character; "+
				"name the encoding with --encoding, or save the file again as UTF-8", line)
		}
		t.note(message.New("file.damaged_character_kept", "Line {line} has a damaged character.", line))
	}
	return text, nil
}

func markedEncoding(data []byte) encoding.Encoding {
	for _, m := range []struct {
		mark string
		enc  encoding.Encoding
	}{
		{"\xef\xbb\xbf", unicode.UTF8},
		{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
		{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
	} {
		if bytes.HasPrefix(data, []byte(m.mark)) {
			return m.enc
		}
	}
	return nil
}

func namedEncoding(name string) (encoding.Encoding, error) {
	for _, spelling := range []string{name, strings.ReplaceAll(name, "-", ""), "windows-" + name} {
		if enc, err := htmlindex.Get(spelling); err == nil {
			return enc, nil
		}
	}
	return nil, message.Errorf("file.unknown_encoding",
		"--encoding {given:q} is not known; use utf-8, utf-16le, windows-1251, latin-1, cp866 or another usual name",
		name)
}

func (t *Table) detectEncoding(data []byte) (encoding.Encoding, error) {
	// In UTF-16 every digit and delimiter has a zero for its high byte.
	var zeros [2]int
	head := bytes.TrimRight(data[:min(len(data), 4096)], "\x00")
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/16 && zeros[1] > 10*zeros[0]:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), nil
	case zeros[0] > len(head)/16 && zeros[0] > 10*zeros[1]:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), nil
	case zeros[0]+zeros[1] > 0 || mostlyUTF8(data):
		return unicode.UTF8, nil
	}
	return t.detectCodePage(data)
}

// mostlyUTF8 keeps one damaged byte from turning a UTF-8 file into a code page.
func mostlyUTF8(data []byte) bool {
	if utf8.Valid(data) {
		return true
	}
	lead := 0
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size > 1 {
			lead++
		} else if r == utf8.RuneError {
			lead--
		}
		data = data[size:]
	}
	return lead > 0
}

// script is what a word's bytes tell of its code page.
type script int

const (
	eitherScript script = iota // ASCII, or signs such as ° and µ that both pages share
	unclearScript
	cyrillicScript
	latinScript
	foreignScript // fits neither page, as DOS and KOI8 text does not
)

// detectCodePage tells Windows-1251 from Latin-1. Russian words consist of high
// bytes alone; Western words have a few among ASCII letters.
func (t *Table) detectCodePage(data []byte) (encoding.Encoding, error) {
	var example [foreignScript + 1][]byte
	start := 0
	for i := 0; i <= len(data); i++ {
		if i < len(data) && (data[i] >= 0x80 && data[i] != 0xa0 || asciiLetter(data[i])) {
			continue
		}
		if s := scriptOf(data[start:i]); s != eitherScript && example[s] == nil {
			example[s] = data[start:min(i, start+40)]
		}
		start = i + 1
	}
	cyrillic, latin, doubt := example[cyrillicScript], example[latinScript], example[foreignScript]
	switch {
	case doubt != nil:
	case cyrillic != nil && latin != nil:
		doubt = latin
	case cyrillic != nil:
		t.note(message.New("file.read_as", "The text is read as {encoding}.", "Windows-1251"))
		return charmap.Windows1251, nil
	case latin != nil || example[unclearScript] == nil:
		t.note(message.New("file.read_as", "The text is read as {encoding}.", "Latin-1"))
		return charmap.Windows1252, nil
	default:
		doubt = example[unclearScript]
	}
	// Neither decoder can fail: a byte without a meaning becomes U+FFFD.
	asCyrillic, _ := charmap.Windows1251.NewDecoder().Bytes(doubt)
	asLatin, _ := charmap.Windows1252.NewDecoder().Bytes(doubt)
	return nil, message.Errorf("file.unclear_code_page",
		"the code page is not clear: one word reads {cyrillic:q} with --encoding windows-1251 and {latin:q} with "+
			"--encoding latin-1; give the right one, or another such as cp866", string(asCyrillic), string(asLatin))
}

func scriptOf(word []byte) script {
	var ascii, high, run, longest, low, unclear int
	for i, b := range word {
		run++
		switch {
		case b >= 0xc0 || b == 0xa8 || b == 0xb8:
			high, longest = high+1, max(longest, run)
			// KOI8 has the cases the other way round.
			if i == 2 && run == 3 && word[0] >= 0xe0 && word[1] < 0xe0 && b < 0xe0 && len(word) > 3 && word[3] >= 0xc0 {
				return foreignScript
			}
			continue
		case asciiLetter(b):
			ascii++
		case b == 0xb2 && ascii > 0: // mm²
			return latinScript
		case b == 0xb9 && i == 0: // №
			return cyrillicScript
		case strings.IndexByte(sharedSigns, b) < 0:
			unclear++
			if b < 0xb0 {
				low++
			}
		}
		run = 0
	}
	switch {
	case unclear > 1 || low == 1 && high > 1 && ascii == 0:
		return foreignScript
	case longest > 2 || high == 2 && ascii == 0:
		return cyrillicScript
	case high > 0 && ascii > high:
		return latinScript
	case high+unclear > 0:
		return unclearScript
	}
	return eitherScript
}

// sharedSigns mean the same in both code pages: quotes, dashes, °, ±, µ and others.
const sharedSigns = "\x82\x84\x85\x89\x91\x92\x93\x94\x95\x96\x97\x99\xa7\xa9\xab\xad\xae\xb0\xb1\xb5\xb7\xbb"

func asciiLetter(b byte) bool { return 'a' <= b|0x20 && b|0x20 <= 'z' }
