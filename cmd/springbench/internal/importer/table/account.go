package table

import (
	"errors"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"github.com/springbench/springbench/standards/message"
)

var errTooLarge = message.Errorf("file.too_large",
	"the file is larger than the limit of {limit} MB; export fewer rows or columns", MaxBytes>>20)

// InFile puts a file's name before an error.
func InFile(name string, err error) error { return About(message.Plain(name), err) }

// About puts the source of some rows, such as a file or a specimen in it, before an error.
func About(file message.Message, err error) error {
	return message.Errorf("file.about", "{file}: {cause}", file, err)
}

// Unreadable words an error of the operating system about a file.
func Unreadable(path string, err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return missingFile{message.New("file.missing", "open {file}: no such file or directory", path)}
	}
	return message.Errorf("file.unreadable", "the file cannot be read: {cause}", err)
}

type missingFile struct{ text message.Message }

func (e missingFile) Error() string          { return e.text.Text }
func (e missingFile) Coded() message.Message { return e.text }
func (missingFile) Unwrap() error            { return fs.ErrNotExist }

// Source names the file, and the sheet if it has one.
func (t *Table) Source() message.Message {
	if t.Sheet == "" {
		return message.Plain(t.Name)
	}
	return message.New("file.with_sheet", "{file} (sheet {sheet})", t.Name, t.Sheet)
}

// Wrap puts the file's name before an error.
func (t *Table) Wrap(err error) error { return About(t.Source(), err) }

// At puts the file's name and the line of a data row before an error.
func (t *Table) At(row int, err error) error { return t.onLine(t.Line(row), err) }

func (t *Table) onLine(line int, err error) error {
	return message.Errorf("file.on_line", "{file}, line {line}: {cause}", t.Source(), line, err)
}

func (t *Table) note(m message.Message) { t.Notes = append(t.Notes, m) }

// Account returns all that a user is told about a table that has been read:
// its notes, how many rows were used, and which columns were not.
func (t *Table) Account(rowsUsed int, used ...Column) []message.Message {
	return slices.Concat(t.Notes, []message.Message{RowsUsed(rowsUsed, t.Len())}, t.ColumnsLeftOut(used...))
}

// RowsUsed says how many of a table's data rows were used. The others had nothing in the columns that were read.
func RowsUsed(used, all int) message.Message {
	if used == all {
		return message.New("file.rows_used", "Rows used: {used}.", used)
	}
	return message.New("file.rows_used_of", "Rows used: {used}; left out as empty in the columns read: {empty}.",
		used, all-used)
}

// ColumnsLeftOut names the columns that hold data and were not used. It is empty if there are none.
func (t *Table) ColumnsLeftOut(used ...Column) []message.Message {
	left := slices.DeleteFunc(t.Filled(), func(c Column) bool { return slices.Contains(used, c) })
	if len(left) == 0 {
		return nil
	}
	return []message.Message{message.New("file.columns_left_out", "Columns left out: {columns}.", List(left))}
}

// LeftOut says that a whole table is not used.
func (t *Table) LeftOut() message.Message {
	return message.New("file.table_left_out", "{file}: the table at line {line} holds no curve, and is left out.",
		t.Source(), t.StartLine())
}

// StartLine is the line of the headings, or the first line if there are none.
func (t *Table) StartLine() int { return t.cells.line(max(t.header, t.top)) }

// Quote keeps a runaway cell from flooding a message.
func Quote(text string) string {
	const most = 60
	if runes := []rune(text); len(runes) > most {
		text = string(runes[:most]) + "…"
	}
	return strconv.Quote(text)
}

// QuoteAll lists texts for a message.
func QuoteAll(texts []string) string { return join(texts, Quote) }

// List names columns for a message. Those that share a heading are given their numbers, by which a flag can name them.
func List(columns []Column) string {
	return join(columns, func(c Column) string {
		twin := func(other Column) bool { return other.Heading == c.Heading && other.Index != c.Index }
		if c.Heading != "" && slices.ContainsFunc(columns, twin) {
			return strconv.Itoa(c.Index+1) + " (" + c.String() + ")"
		}
		return c.String()
	})
}

func join[T any](items []T, name func(T) string) string {
	const most = 20
	var names []string
	for _, item := range items[:min(len(items), most)] {
		names = append(names, name(item))
	}
	if len(items) > most {
		names = append(names, "…")
	}
	return strings.Join(names, ", ")
}
