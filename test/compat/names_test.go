package compat_test

import (
	"fmt"
	"go/constant"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/minerd/minerd/"

// TestGoNamesRemain compares the public packages with go/types. golang.org/x/exp/apidiff would not do: it reports a
// type as changed when the type has moved to another package and left an alias behind.
func TestGoNamesRemain(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, today version) {
		c := comparison{
			t:        t,
			released: publicPackages(t, released),
			today:    publicPackages(t, today),
			compared: map[[2]*types.Named]bool{},
		}
		if c.released[module+"verify"] == nil {
			t.Fatal("the test has misread the release: it found no package verify")
		}

		for path, pkg := range c.released {
			c.comparePackages(pkg, c.today[path])
		}
		t.Logf("compared %d packages and %d types", len(c.released), len(c.compared))
	})
}

// publicPackages returns the packages that another module can import, by their paths.
func publicPackages(t *testing.T, v version) map[string]*types.Package {
	var paths []string
	for _, path := range goList(t, v, "-f", `{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}`, "./...") {
		if !slices.Contains(strings.Split(path, "/"), "internal") {
			paths = append(paths, path)
		}
	}

	exportFiles := map[string]string{}
	for _, line := range goList(t, v, append([]string{"-export", "-f", "{{.ImportPath}} {{.Export}}"}, paths...)...) {
		path, file, _ := strings.Cut(line, " ")
		exportFiles[path] = file
	}
	open := func(path string) (io.ReadCloser, error) { return os.Open(exportFiles[path]) }
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", open)

	packages := map[string]*types.Package{}
	for _, path := range paths {
		pkg, err := compiled.Import(path)
		check(t, err)
		packages[path] = pkg
	}
	return packages
}

// goList runs `go list` in a version's source, and returns the lines that it printed.
func goList(t *testing.T, v version, args ...string) []string {
	var stderr strings.Builder
	cmd := exec.Command("go", append([]string{"list", "-buildvcs=false"}, args...)...)
	cmd.Dir = v.source
	cmd.Stderr = &stderr

	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("go list in %s: %v\n%s", v.source, err, &stderr)
	}
	return strings.Split(strings.TrimSpace(string(stdout)), "\n")
}

// comparison reports each way in which code that compiles against a release could fail against today's packages.
type comparison struct {
	t               *testing.T
	released, today map[string]*types.Package
	// compared has the pairs of types whose members have been compared.
	compared map[[2]*types.Named]bool
}

func (c comparison) comparePackages(before, after *types.Package) {
	if after == nil {
		c.t.Errorf("the package %s is gone", before.Path())
		return
	}
	for _, name := range before.Scope().Names() {
		if token.IsExported(name) {
			c.compareObjects(before.Name()+"."+name, before.Scope().Lookup(name), after.Scope().Lookup(name))
		}
	}
}

// compareObjects compares two constants, variables, functions, types, fields or methods.
func (c comparison) compareObjects(name string, before, after types.Object) {
	if after == nil {
		c.t.Errorf("%s is gone", name)
		return
	}
	sameKind := reflect.TypeOf(before) == reflect.TypeOf(after)
	if !sameKind || !c.same(before.Type(), after.Type()) {
		c.t.Errorf("%s has changed\nfrom %s\nto   %s", name, before, after)
		return
	}

	if old, isConstant := before.(*types.Const); isConstant {
		value := after.(*types.Const).Val()
		if !constant.Compare(old.Val(), token.EQL, value) {
			c.t.Errorf("%s has changed from %s to %s", name, old.Val(), value)
		}
	}
}

// same reports whether today's type can stand where the released one stood.
func (c comparison) same(before, after types.Type) bool {
	before = types.Unalias(before)
	after = types.Unalias(after)

	oldShape, oldParts := split(before)
	newShape, newParts := split(after)
	if oldShape != newShape || !slices.EqualFunc(oldParts, newParts, c.same) {
		return false
	}
	if named, ok := before.(*types.Named); ok && isOurs(named) {
		return c.sameNamed(named.Origin(), after.(*types.Named).Origin())
	}
	return true
}

// sameNamed reports whether a released type's name still leads to today's type, and compares the members of the two.
func (c comparison) sameNamed(before, after *types.Named) bool {
	// Outside code cannot spell a type that is internal or unexported, so only the members of such a type matter.
	old := before.Obj()
	if pkg := c.today[old.Pkg().Path()]; pkg != nil && old.Exported() {
		current := pkg.Scope().Lookup(old.Name())
		if current == nil {
			return false
		}
		target, ok := types.Unalias(current.Type()).(*types.Named)
		if !ok || target.Origin() != after {
			return false
		}
	}

	pair := [2]*types.Named{before, after}
	if !c.compared[pair] {
		c.compared[pair] = true
		c.compareMembers(old.Pkg().Name()+"."+old.Name(), before, after)
	}
	return true
}

func (c comparison) compareMembers(name string, before, after *types.Named) {
	_, wasStruct := before.Underlying().(*types.Struct)
	_, isStruct := after.Underlying().(*types.Struct)
	if wasStruct && isStruct {
		c.compareFields(name, before, after)
	} else if !c.same(before.Underlying(), after.Underlying()) {
		// This includes an interface with a new method, which outside implementations would lack.
		c.t.Errorf("%s has changed\nfrom %s\nto   %s", name, before.Underlying(), after.Underlying())
	}

	if types.Comparable(before) && !types.Comparable(after) {
		c.t.Errorf("%s can no longer be compared with ==", name)
	}
	c.compareMethods(name, before, after)
	c.compareMethods("(*"+name+")", types.NewPointer(before), types.NewPointer(after))
}

func (c comparison) compareFields(name string, before, after types.Type) {
	current := exportedFields(after)
	for fieldName, old := range exportedFields(before) {
		field, ok := current[fieldName]
		if !ok {
			c.t.Errorf("%s.%s is gone", name, fieldName)
			continue
		}

		c.compareObjects(name+"."+fieldName, old.object, field.object)
		for _, format := range []string{"json", "cbor", "toml"} {
			if old.tag.Get(format) != field.tag.Get(format) {
				c.t.Errorf("%s.%s has changed its %s tag from `%s` to `%s`", name, fieldName, format, old.tag, field.tag)
			}
		}
	}
}

func (c comparison) compareMethods(name string, before, after types.Type) {
	current := types.NewMethodSet(after)
	for method := range types.NewMethodSet(before).Methods() {
		old := method.Obj()
		if !old.Exported() {
			continue
		}

		if found := current.Lookup(nil, old.Name()); found == nil {
			c.t.Errorf("%s.%s is gone", name, old.Name())
		} else {
			c.compareObjects(name+"."+old.Name(), old, found.Obj())
		}
	}
}

type field struct {
	object *types.Var
	tag    reflect.StructTag
}

// exportedFields returns a struct's exported fields by name. The fields of an embedded struct are included if that
// struct is unexported. An exported one is itself a field, and is compared as such.
func exportedFields(t types.Type) map[string]field {
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem()
	}
	structure, ok := t.Underlying().(*types.Struct)
	if !ok {
		return nil
	}

	fields := map[string]field{}
	for i := range structure.NumFields() {
		f := structure.Field(i)
		if f.Exported() {
			fields[f.Name()] = field{object: f, tag: reflect.StructTag(structure.Tag(i))}
		} else if f.Embedded() {
			for name, promoted := range exportedFields(f.Type()) {
				if _, shadowed := fields[name]; !shadowed {
					fields[name] = promoted
				}
			}
		}
	}
	return fields
}

func isOurs(t *types.Named) bool {
	pkg := t.Obj().Pkg()
	return pkg != nil && strings.HasPrefix(pkg.Path(), module)
}

// split takes a type apart into a description of its outermost shape and the types inside that shape.
func split(t types.Type) (shape string, parts []types.Type) {
	switch t := t.(type) {
	case *types.Named:
		parts = slices.Collect(t.TypeArgs().Types())
		if isOurs(t) {
			return "a type of this module", parts // which may have moved, so sameNamed looks it up
		}
		return fmt.Sprint(t.Obj().Pkg(), t.Obj().Name()), parts
	case *types.Basic:
		return types.Typ[t.Kind()].Name(), nil // byte is uint8
	case *types.Pointer:
		return "pointer", []types.Type{t.Elem()}
	case *types.Slice:
		return "slice", []types.Type{t.Elem()}
	case *types.Array:
		return fmt.Sprint("array of ", t.Len()), []types.Type{t.Elem()}
	case *types.Chan:
		return fmt.Sprint("channel ", t.Dir()), []types.Type{t.Elem()}
	case *types.Map:
		return "map", []types.Type{t.Key(), t.Elem()}
	case *types.TypeParam:
		return fmt.Sprint("type parameter ", t.Index(), " ", t.Constraint()), nil
	case *types.Signature:
		return fmt.Sprint("function, variadic: ", t.Variadic()), []types.Type{t.Params(), t.Results()}
	case *types.Tuple:
		for v := range t.Variables() {
			parts = append(parts, v.Type())
		}
		return "list", parts
	case *types.Struct:
		shape = "struct"
		for i := range t.NumFields() {
			shape += " " + t.Field(i).Name() + " " + t.Tag(i)
			parts = append(parts, t.Field(i).Type())
		}
		return shape, parts
	case *types.Interface:
		shape = "interface"
		for method := range t.Methods() {
			shape += " " + method.Name()
			parts = append(parts, method.Type())
		}
		return shape, parts
	default:
		return t.String(), nil
	}
}
