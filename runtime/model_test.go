package runtime

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/advancedclimatesystems/gonnx/onnx"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
)

func save(t *testing.T, path string, data []byte) string {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, data, 0o644)); err != nil {
		t.Fatal(err)
	}
	return path
}

func altered(change func(*onnx.ModelProto)) []byte {
	m := must(parseModel(must(os.ReadFile(version1)))).proto
	change(m)
	return must(proto.Marshal(m))
}

func withMetadata(key, value string) []byte {
	return altered(func(m *onnx.ModelProto) {
		m.MetadataProps = append(m.MetadataProps, &onnx.StringStringEntryProto{Key: key, Value: value})
	})
}

func TestEveryCutIsNoticed(t *testing.T) {
	data := must(os.ReadFile(version1))
	for i := range data {
		if _, err := parseModel(data[:i]); err == nil {
			t.Fatalf("accepted the first %d of %d bytes", i, len(data))
		}
	}
}

func TestBadFiles(t *testing.T) {
	const graphField = 7
	emptyNodes := protowire.AppendBytes(protowire.AppendTag(nil, graphField, protowire.BytesType), bytes.Repeat([]byte{0x0a, 0}, 1<<20))
	files := map[string][]byte{
		"not an ONNX file":       []byte("version: 1\n"),
		"over the limits":        emptyNodes,
		"format version 2":       withMetadata("whither.version", "2"),
		"whither.schema is":      withMetadata("whither.schema", "{"),
		"0 inputs":               withMetadata("whither.schema", "{}"),
		"whither.trained_for":    withMetadata("whither.trained_for", "[1]"),
		"shape [batch, 9]":       withMetadata("whither.schema", `{"inputs":[{"name":"x","size":9}],"heads":[{"name":"u","kind":"flag"}]}`),
		"not a whither proposal": altered(func(m *onnx.ModelProto) { m.MetadataProps = nil }),
		"weights do not match":   altered(func(m *onnx.ModelProto) { m.Graph.Initializer[2].RawData[5] ^= 1 }),
		"operator set 13":        altered(func(m *onnx.ModelProto) { m.OpsetImport[0].Version = 17 }),
		"does not hold the data": altered(func(m *onnx.ModelProto) { m.Graph.Initializer[2].Dims = []int64{1 << 16, 1 << 16} }),
		"another file":           altered(func(m *onnx.ModelProto) { m.Graph.Initializer[0].DataLocation = onnx.TensorProto_EXTERNAL }),
		`("Expand")`:             altered(func(m *onnx.ModelProto) { m.Graph.Node[0].OpType = "Expand" }),
		"do not make":            altered(func(m *onnx.ModelProto) { m.Graph.Node[3].Input[1] = "weights_1" }),
		`attribute "alpha"`:      altered(func(m *onnx.ModelProto) { m.Graph.Node[0].Attribute = []*onnx.AttributeProto{factor("alpha", 2)} }),
		"not given before":       altered(func(m *onnx.ModelProto) { m.Graph.Node[0].Input[0] = "output" }),
		"numbers for a row": altered(func(m *onnx.ModelProto) {
			for name := "output"; len(name) < 70; name += "2" {
				m.Graph.Node = append(m.Graph.Node, &onnx.NodeProto{
					OpType: "Concat", Input: []string{name, name}, Output: []string{name + "2"},
					Attribute: []*onnx.AttributeProto{{Name: "axis", Type: onnx.AttributeProto_INT, I: 1}},
				})
			}
		}),
		"mix float32 and float64": altered(func(m *onnx.ModelProto) { m.Graph.Node[2].Attribute[0].I = int64(typeDouble) }),
	}
	onBackends(t, func(t *testing.T, opt Options) {
		dir := t.TempDir()
		paths := map[string]string{"is a folder": dir, "check the proposal's path": filepath.Join(dir, "absent.onnx")}
		for want, data := range files {
			paths[want] = save(t, filepath.Join(t.TempDir(), "bad.onnx"), data)
		}
		paths["128 MiB"] = save(t, filepath.Join(dir, "huge.onnx"), nil)
		if err := os.Truncate(paths["128 MiB"], maxFileSize+1); err != nil {
			t.Fatal(err)
		}
		for want, path := range paths {
			if _, err := Open(path, opt); !errors.Is(err, ErrInvalid) || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
				t.Errorf("want %q, got %v", want, err)
			}
		}
	})
}

func FuzzModel(f *testing.F) {
	f.Add(must(os.ReadFile(version1)))
	f.Add(altered(func(m *onnx.ModelProto) { m.MetadataProps[2].Key = "no checksum" }))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := parseModel(data)
		if err != nil {
			return
		}
		e, err := newGoEngine(m)
		if err != nil {
			t.Fatal(err)
		}
		schema := m.info.Schema
		if err := e.run(make([]float64, 2*schema.InputSize()), make([]float64, 2*schema.OutputSize()), 2, schema.OutputSize()); err != nil {
			t.Fatalf("an accepted model for %v does not run: %v", schema, err)
		}
	})
}
