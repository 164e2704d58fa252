// Package config reads and checks plan, scenario and rig files. Every error gives the place, the cause and the remedy.
package config

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"regexp"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/springbench/springbench/standards/message"
)

// maxFileBytes is far above any real file; a scenario of 10,000 springs takes a quarter of it.
const maxFileBytes = 8 << 20

func readFile(what, path string) ([]byte, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, message.Errorf("toml_file.missing",
			"the {kind} file {path} does not exist: check the path, or start one with `springbench example {example}`",
			what, path, what)
	}
	if err != nil {
		return nil, unreadable(what, err)
	}
	defer func() { _ = file.Close() }() // It was only read.
	data, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if err != nil {
		return nil, unreadable(what, err)
	}
	return data, nil
}

func unreadable(what string, err error) error {
	return message.Errorf("toml_file.unreadable", "reading the {kind} file: {cause}", what, err)
}

// keyWithSpaces is the start of a line up to its value. Pasting from a web page leaves no-break spaces there.
var keyWithSpaces = regexp.MustCompile(`(?m)^[ \t\x{A0}]*[\w.-]+[ \t\x{A0}]*=[ \t\x{A0}]*`)

// toUTF8 gives text that TOML can read. It mends the line ends and spaces that a user cannot see.
func toUTF8(name string, data []byte) ([]byte, error) {
	text, err := fromNotepad(name, data)
	if !bytes.Contains(text, []byte("\n")) {
		text = bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))
	}
	if noBreak := []byte("\u00a0"); bytes.Contains(text, noBreak) {
		text = keyWithSpaces.ReplaceAllFunc(text, func(key []byte) []byte {
			return bytes.ReplaceAll(key, noBreak, []byte(" "))
		})
	}
	return text, err
}

// fromNotepad takes text in every form that Windows Notepad saves.
func fromNotepad(name string, data []byte) ([]byte, error) {
	if len(data) > maxFileBytes {
		return nil, message.Errorf("toml_file.too_large",
			"{file} is larger than {most} MiB: it is probably not the file that you meant", name, maxFileBytes>>20)
	}
	switch {
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}) || bytes.HasPrefix(data, []byte{0xFE, 0xFF}):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Bytes(data)
	case bytes.IndexByte(data, 0) >= 0:
		return nil, message.Errorf("toml_file.not_text",
			"{file} is not plain text, or is UTF-16 without its mark: save it as UTF-8", name)
	case utf8.Valid(data):
		return bytes.TrimPrefix(data, []byte("\uFEFF")), nil
	}
	if line, damaged := damagedUTF8(data); damaged {
		return nil, message.Errorf("toml_file.stray_byte",
			"{file}:{line}: the file is UTF-8, but this line holds a byte that is not: type the line again", name, line)
	}
	return fromANSI(name, data)
}

// damagedUTF8 tells UTF-8 with a stray byte from a code page, whose letters hardly ever pair up as UTF-8.
func damagedUTF8(data []byte) (line int, damaged bool) {
	sound, stray := 0, 0
	for at, r := range string(data) {
		if r == utf8.RuneError {
			if stray++; stray == 1 {
				line = 1 + bytes.Count(data[:at], []byte("\n"))
			}
		} else if r >= utf8.RuneSelf {
			sound++
		}
	}
	return line, sound >= stray
}

// The two "ANSI" code pages are told apart by their letters, which in both lie from 0xC0 up and read as À to ÿ in the
// Western one. Cyrillic letters come in whole words, and Western accents stand among plain letters.
var (
	cyrillicWord      = regexp.MustCompile(`[À-ÿ]{3}`)
	accentedWord      = regexp.MustCompile(`[A-Za-z]{2}[À-ÖØ-öø-ÿ]|[À-ÖØ-öø-ÿ][A-Za-z]{2}|[A-Za-z][À-ÖØ-öø-ÿ][A-Za-z]`)
	foreignWord       = regexp.MustCompile(`[^\x00-\x7F]{4}`)
	uncommentedLetter = regexp.MustCompile(`(?m)^[^#\n]*[À-ÖØ-öø-ÿ]`)
)

func fromANSI(name string, data []byte) ([]byte, error) {
	western, err := charmap.Windows1252.NewDecoder().Bytes(data)
	switch {
	case cyrillicWord.Match(western):
		return charmap.Windows1251.NewDecoder().Bytes(data)
	case foreignWord.Match(western) || uncommentedLetter.Match(western) && !accentedWord.Match(western):
		return nil, message.Errorf("toml_file.unknown_code_page",
			"{file} is in a code page that cannot be told from its letters: save it as UTF-8", name)
	}
	return western, err
}
