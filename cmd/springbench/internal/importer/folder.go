package importer

import (
	"cmp"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
)

// exportEndings are those of the files that a folder is read for. A file that is named on its own may have any.
var exportEndings = []string{".csv", ".tsv", ".txt", ".dat", ".asc", ".tra", ".prn", ".log", ".xlsx", ".xls"}

// OnDisk returns the files at some paths. A folder stands for the exports in it, with spring 2 before spring 10.
// The notes name whatever else it holds.
func OnDisk(paths []string) (files []File, notes []message.Message, err error) {
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			files = append(files, onDisk(path))
			continue
		}
		entries, err := os.ReadDir(path)
		if err != nil {
			return nil, nil, table.Unreadable(path, err)
		}
		var exports, others []string
		for _, entry := range entries {
			// Excel keeps a lock, named ~$NAME, beside a workbook that is open.
			name := entry.Name()
			info, err := os.Stat(filepath.Join(path, name))
			if (err != nil || info.Mode().IsRegular()) && !strings.HasPrefix(name, ".") &&
				!strings.HasPrefix(name, "~$") &&
				slices.Contains(exportEndings, strings.ToLower(filepath.Ext(name))) {
				exports = append(exports, name)
			} else {
				others = append(others, name)
			}
		}
		if len(exports) == 0 {
			return nil, nil, message.Errorf("import.empty_folder",
				"the folder {folder} holds no file that ends in one "+
					"of {endings}; name the files themselves", path, strings.Join(exportEndings, ", "))
		}
		order := collate.New(language.Und, collate.Numeric)
		slices.SortFunc(exports, func(a, b string) int { return cmp.Or(order.CompareString(a, b), cmp.Compare(a, b)) })
		for _, name := range exports {
			files = append(files, onDisk(filepath.Join(path, name)))
		}
		if len(others) > 0 {
			notes = append(notes, message.New("import.folder_left_out", "Left out of the folder {folder}: {files}.",
				path, table.QuoteAll(others)))
		}
	}
	return files, notes, nil
}

func onDisk(path string) File {
	return File{Name: path, Open: func() (io.ReadCloser, error) { return os.Open(path) }}
}
