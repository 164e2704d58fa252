package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const module = "github.com/springbench/springbench/"

// eachSource visits the product's Go files, without its tests.
func eachSource(t *testing.T, visit func(path string, file *ast.File)) {
	const root = "../.."
	count := 0
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && path != root && (entry.Name() == "build" || entry.Name()[0] == '.') {
			return fs.SkipDir
		}
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if count++; err == nil {
			visit(strings.TrimPrefix(filepath.ToSlash(path), root+"/"), file)
		}
		return err
	})
	if err != nil || count < 50 {
		t.Fatalf("%d files were read: %v", count, err)
	}
}

func TestImportsGoOneWay(t *testing.T) {
	mayImport := map[string][]string{
		"standards":  {"standards"},
		"drivers":    {"drivers"},
		"bench":      {"drivers", "bench"},
		"acceptance": {"standards", "bench", "acceptance"},
		"config":     {"standards", "drivers", "bench", "acceptance", "config"},
		"cmd":        {"standards", "drivers", "bench", "acceptance", "config", "cmd"},
	}
	eachSource(t, func(path string, file *ast.File) {
		folder, _, _ := strings.Cut(path, "/")
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			own, isOwn := strings.CutPrefix(imported, module)
			top, _, _ := strings.Cut(own, "/")
			switch {
			case imported == "C":
				t.Errorf("%s uses cgo", path)
			case isOwn && !slices.Contains(mayImport[folder], top):
				t.Errorf("%s may not import %s", path, own)
			case folder == "bench" && strings.HasPrefix(own, "drivers/"):
				t.Errorf("%s imports %s: the controller sees only the contracts, and never the simulator", path, own)
			case folder != "cmd" &&
				(imported == "net/http" || imported == "database/sql" || strings.Contains(imported, "mqtt")):
				t.Errorf("%s imports %s, which belongs to the commands", path, imported)
			}
		}
	})
}

func TestOnlyTheCommandsReadTheWallClock(t *testing.T) {
	eachSource(t, func(path string, file *ast.File) {
		// The first is the clock that a real rig is handed; the second serves emulators to tests in real time.
		if strings.HasPrefix(path, "cmd/") || path == "drivers/internal/plant/wall.go" ||
			strings.Contains(path, "/ptytest/") {
			return
		}
		ast.Inspect(file, func(node ast.Node) bool {
			if selector, ok := node.(*ast.SelectorExpr); ok {
				name, _ := selector.X.(*ast.Ident)
				if name != nil && name.Name == "time" &&
					slices.Contains([]string{"Now", "Since", "Sleep", "After", "NewTimer", "NewTicker", "Tick"},
						selector.Sel.Name) {
					t.Errorf("%s calls time.%s: use the injected clock", path, selector.Sel.Name)
				}
			}
			return true
		})
	})
}

// rows are the packages of the command, each of which uses only itself and those of the rows below it.
var rows = [][]string{
	{"cli"},
	{"web", "mqtt", "collector"},
	{"station", "report"},
	{"rig"},
	{"batches", "importer"},
	{"store", "i18n"},
}

const internal = "cmd/springbench/internal/"

// rowOf gives the first folder of a path under internal, and its row, which is -1 if it has none.
func rowOf(path string) (folder string, row int) {
	folder, _, _ = strings.Cut(strings.TrimPrefix(path, internal), "/")
	return folder, slices.IndexFunc(rows, func(row []string) bool { return slices.Contains(row, folder) })
}

func eachImport(t *testing.T, visit func(path, imported string)) {
	eachSource(t, func(path string, file *ast.File) {
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			visit(path, strings.TrimPrefix(imported, module))
		}
	})
}

func TestTheCommandsPackagesUseOnlyTheRowsBelowThem(t *testing.T) {
	eachImport(t, func(path, imported string) {
		if !strings.HasPrefix(path, internal) {
			return
		}
		folder, row := rowOf(path)
		if row < 0 {
			t.Fatalf("%s is in no row of the layout", path)
		}
		if used, usedRow := rowOf(imported); strings.HasPrefix(imported, internal) && used != folder && usedRow <= row {
			t.Errorf("%s may not import %s", path, imported)
		}
	})
}

func TestNothingBelowThePageKnowsWhichRigItHas(t *testing.T) {
	particular := []string{"drivers/sim", "config/simulation", internal + "rig/simulated", internal + "rig/physical"}
	eachImport(t, func(path, imported string) {
		folder, _ := rowOf(path)
		mayKnow := !strings.HasPrefix(path, internal) || folder == "cli" || folder == "web" ||
			strings.HasPrefix(path, internal+"rig/simulated/")
		if !mayKnow && slices.Contains(particular, imported) {
			t.Errorf("%s imports %s: use the interface of package rig", path, imported)
		}
	})
}
