package i18n

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
)

const module = "github.com/springbench/springbench/"

// source is the product's Go code without its tests. It is parsed but not type-checked, which takes a moment.
type source struct {
	positions *token.FileSet
	files     []sourceFile
	// constants are the values of named constants, by folder and name.
	constants map[scoped]ast.Expr
	// makers are the functions that take a code, an English sentence and its arguments, with the place of the code
	// among their parameters. Besides message.New, they are found by those parameters alone.
	makers map[scoped]int
	// others are the names of all other functions, since a method may share its name with a maker.
	others map[scoped]bool
}

type sourceFile struct {
	*ast.File
	path, folder string
}

// scoped is a name in a package's folder. An exported method has no folder, because any package may call it.
type scoped struct{ folder, name string }

var parseSource = sync.OnceValues(func() (*source, error) {
	const root = "../../../.."
	s := &source{
		positions: token.NewFileSet(),
		constants: map[scoped]ast.Expr{}, makers: map[scoped]int{}, others: map[scoped]bool{},
	}
	return s, filepath.WalkDir(root, func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && name != root &&
			(entry.Name()[0] == '.' || slices.Contains([]string{"build", "testdata", "node_modules"}, entry.Name())) {
			return fs.SkipDir
		}
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(s.positions, name, nil, parser.SkipObjectResolution)
		if err == nil {
			name = strings.TrimPrefix(filepath.ToSlash(name), root+"/")
			s.add(sourceFile{file, name, path.Dir(name)})
		}
		return err
	})
})

func productSource(t *testing.T) *source {
	t.Helper()
	s, err := parseSource()
	if err != nil || len(s.files) < 50 {
		t.Fatalf("%d files were read: %v", len(s.files), err)
	}
	return s
}

func (s *source) add(file sourceFile) {
	s.files = append(s.files, file)
	for node := range ast.Preorder(file.File) {
		switch n := node.(type) {
		case *ast.FuncDecl:
			s.declare(file, n.Name, n.Type, n.Recv != nil)
		case *ast.Field:
			for _, name := range n.Names {
				s.declare(file, name, n.Type, true)
			}
		case *ast.AssignStmt:
			if name, ok := n.Lhs[0].(*ast.Ident); ok {
				s.declare(file, name, n.Rhs[0], false)
			}
		case *ast.GenDecl:
			for _, spec := range n.Specs {
				values, ok := spec.(*ast.ValueSpec)
				for i := 0; ok && i < len(values.Values); i++ {
					s.declare(file, values.Names[i], values.Values[i], false)
					if n.Tok == token.CONST {
						s.constants[scoped{file.folder, values.Names[i].Name}] = values.Values[i]
					}
				}
			}
		}
	}
}

// declare notes a name if it is that of a function.
func (s *source) declare(file sourceFile, name *ast.Ident, value ast.Expr, member bool) {
	if literal, ok := value.(*ast.FuncLit); ok {
		value = literal.Type
	}
	function, ok := value.(*ast.FuncType)
	if !ok {
		return
	}
	key := scoped{file.folder, name.Name}
	if member && name.IsExported() {
		key.folder = ""
	}
	var parameters []string
	variadic := false
	for _, field := range function.Params.List {
		_, variadic = field.Type.(*ast.Ellipsis)
		for _, name := range field.Names {
			parameters = append(parameters, name.Name)
		}
	}
	if at := len(parameters) - 3; variadic && at >= 0 && parameters[at] == "code" && parameters[at+1] == "english" {
		s.makers[key] = at
	} else {
		s.others[key] = true
	}
}

// callee names the function of a call. One of another module has its import path for a folder.
func (f sourceFile) callee(call *ast.CallExpr) scoped {
	switch function := call.Fun.(type) {
	case *ast.Ident:
		return scoped{f.folder, function.Name}
	case *ast.SelectorExpr:
		for _, spec := range f.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			name := path.Base(imported)
			if spec.Name != nil {
				name = spec.Name.Name
			}
			if qualifier, ok := function.X.(*ast.Ident); ok && qualifier.Name == name {
				return scoped{strings.TrimPrefix(imported, module), function.Sel.Name}
			}
		}
		if function.Sel.IsExported() {
			return scoped{"", function.Sel.Name}
		}
		return scoped{f.folder, function.Sel.Name}
	}
	return scoped{}
}

// text gives the value of a string constant, which may be written in pieces.
func (s *source) text(folder string, e ast.Expr) (string, bool) {
	switch e := e.(type) {
	case *ast.BasicLit:
		text, err := strconv.Unquote(e.Value)
		return text, err == nil
	case *ast.ParenExpr:
		return s.text(folder, e.X)
	case *ast.BinaryExpr:
		left, leftOK := s.text(folder, e.X)
		right, rightOK := s.text(folder, e.Y)
		return left + right, leftOK && rightOK
	case *ast.Ident:
		if value, known := s.constants[scoped{folder, e.Name}]; known {
			return s.text(folder, value)
		}
	}
	return "", false
}

func (s *source) eachCall(visit func(file sourceFile, call *ast.CallExpr)) {
	for _, file := range s.files {
		for node := range ast.Preorder(file.File) {
			if call, ok := node.(*ast.CallExpr); ok {
				visit(file, call)
			}
		}
	}
}

func (s *source) place(file sourceFile, node ast.Node) string {
	return file.path + ":" + strconv.Itoa(s.positions.Position(node.Pos()).Line)
}

// sentence is a coded message where the source makes it.
type sentence struct {
	place, code, english string
	// arguments is -1 where they are passed as a slice.
	arguments int
}

// sentences also gives the places where a code or its English is no constant, and so cannot be checked.
func (s *source) sentences() (found []sentence, unreadable []string) {
	s.eachCall(func(file sourceFile, call *ast.CallExpr) {
		callee := file.callee(call)
		at, isMaker := s.makers[callee]
		if !isMaker || len(call.Args) < at+2 {
			return
		}
		code, codeOK := s.text(file.folder, call.Args[at])
		english, englishOK := s.text(file.folder, call.Args[at+1])
		switch {
		case codeOK && code == "":
			// Without a code, a message only formats its arguments.
		case codeOK && englishOK && (!s.others[callee] || codeShape.MatchString(code)):
			arguments := len(call.Args) - at - 2
			if call.Ellipsis.IsValid() {
				arguments = -1
			}
			found = append(found, sentence{s.place(file, call), code, english, arguments})
		case !call.Ellipsis.IsValid() && !s.others[callee]:
			// A call that ends in args... is a maker that passes its own parameters on.
			unreadable = append(unreadable, s.place(file, call))
		}
	})
	return found, unreadable
}
