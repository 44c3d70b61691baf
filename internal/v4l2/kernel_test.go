package v4l2

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// assertions turns the kernel*.go files, as Go lays them out on a processor, into C.
func assertions(t *testing.T, arch string) string {
	files := token.NewFileSet()
	rest, err := parser.ParseFile(files, "", fmt.Sprintf("package v4l2\ntype FourCC uint32\nconst reads, writes, updates = %d, %d, %d\n",
		uint32(reads), uint32(writes), uint32(updates)), 0)
	if err != nil {
		t.Fatal(err)
	}
	lineOf := func(pos token.Pos) string {
		return fmt.Sprint(files.Position(pos).Filename, ":", files.Position(pos).Line)
	}
	parsed, comments := []*ast.File{rest}, map[string]string{}
	names, _ := filepath.Glob("kernel*.go")
	for _, name := range slices.DeleteFunc(names, func(name string) bool { return strings.HasSuffix(name, "_test.go") }) {
		file, err := parser.ParseFile(files, name, nil, parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		parsed = append(parsed, file)
		for _, group := range file.Comments {
			comments[lineOf(group.Pos())] = strings.TrimSpace(group.Text())
		}
	}
	sizes := types.SizesFor("gc", arch)
	checked, err := (&types.Config{Sizes: sizes, Importer: importer.Default()}).Check("v4l2", files, parsed, nil)
	if err != nil {
		t.Fatal(err)
	}
	var c strings.Builder
	// assert puts the C name of a Go object into a pattern. Older headers lack the recent ones.
	assert := func(object types.Object, owner, pattern string, want any) {
		name, isRecent := strings.CutSuffix(comments[lineOf(object.Pos())], ", recent")
		line := fmt.Sprintf("_Static_assert(%s == %v, %q);\n", fmt.Sprintf(pattern, name), want, object.Name())
		if isRecent || strings.HasSuffix(owner, ", recent") {
			line = "#ifdef V4L2_SUBDEV_CLIENT_CAP_INTERVAL_USES_WHICH\n" + line + "#endif\n"
		}
		c.WriteString(line)
	}
	for _, name := range checked.Scope().Names() {
		object := checked.Scope().Lookup(name)
		owner := comments[lineOf(object.Pos())]
		if constant, ok := object.(*types.Const); ok && constant.Pos() > rest.FileEnd {
			assert(object, "", "%s", constant.Val())
		}
		if structure, ok := object.Type().Underlying().(*types.Struct); ok {
			assert(object, "", "sizeof(struct %s)", sizes.Sizeof(structure))
			fields := make([]*types.Var, structure.NumFields())
			for i := range fields {
				fields[i] = structure.Field(i)
			}
			for i, offset := range sizes.Offsetsof(fields) {
				if fields[i].Name() != "_" {
					assert(fields[i], owner, "__builtin_offsetof(struct "+strings.TrimSuffix(owner, ", recent")+", %s)", offset)
				}
			}
		}
	}
	return c.String()
}

func TestAgreesWithTheKernelsHeaders(t *testing.T) {
	machine, err := exec.Command("cc", "-print-multiarch").Output()
	if err != nil {
		t.Skipf("there is no C compiler: %v", err)
	}
	// testdata stands in for a 32-bit C library, which may not be installed.
	foreign := []string{"-ffreestanding", "-I", "testdata", "-I", filepath.Join("/usr/include", strings.TrimSpace(string(machine)))}
	flags := map[string][]string{runtime.GOARCH: nil}
	// The test itself may be running under an emulator.
	if strings.HasPrefix(string(machine), "x86_64") {
		// 32-bit ARM differs from 32-bit x86 in aligning 64-bit numbers.
		flags = map[string][]string{"amd64": nil, "386": append([]string{"-m32"}, foreign...), "arm": append([]string{"-m32", "-malign-double"}, foreign...)}
	}
	for arch, flags := range flags {
		compile := exec.Command("cc", append(flags, "-fsyntax-only", "-xc", "-")...)
		compile.Stdin = strings.NewReader("#include <linux/videodev2.h>\n#include <linux/v4l2-subdev.h>\n#include <linux/media.h>\n" +
			"#include <linux/dma-buf.h>\n#include <linux/dma-heap.h>\n" +
			assertions(t, arch))
		if output, err := compile.CombinedOutput(); err != nil {
			t.Errorf("on %s: %v\n%s", arch, err, output)
		}
	}
}
