package runtime

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"strconv"

	"github.com/advancedclimatesystems/gonnx/onnx"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/whither-infer/whither/proposals"
)

// Limits of a proposal file.
const (
	maxFileSize = 128 << 20
	maxMetadata = 1 << 20 // bytes in one value
	maxEntries  = 1 << 17 // protobuf fields, a packed list counting as one
	maxNesting  = 16
)

// A model is a file that meets the contract.
type model struct {
	proto *onnx.ModelProto
	graph *graph
	info  proposals.Info
}

// readFile reads a proposal's file, or enough of it to show that it is too large.
func readFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, invalid("%w; check the proposal's path, or make one with `whither train`", err)
	}
	defer func() { _ = f.Close() }()
	var data bytes.Buffer
	if stat, err := f.Stat(); err == nil {
		if stat.IsDir() {
			return nil, invalid("%s is a folder; name the .onnx file in it", path)
		}
		if stat.Size() > maxFileSize {
			return nil, tooLarge(path)
		}
		data.Grow(int(stat.Size()) + bytes.MinRead)
	}
	if _, err := data.ReadFrom(io.LimitReader(f, maxFileSize+1)); err != nil {
		return nil, err
	}
	return data.Bytes(), nil
}

func tooLarge(name string) error {
	return invalid("%s is over %d MiB, the limit for a proposal; check the path, or train a smaller network", name, maxFileSize>>20)
}

func parseModel(data []byte) (*model, error) {
	m := &model{proto: new(onnx.ModelProto)}
	entries := maxEntries
	if !fits(data, m.proto.ProtoReflect().Descriptor(), maxNesting, &entries) {
		return nil, fmt.Errorf("it is over the limits of %d entries and %d levels of nesting; export a plainer network", maxEntries, maxNesting)
	}
	if proto.Unmarshal(data, m.proto) != nil || m.proto.GetGraph() == nil {
		return nil, errors.New("not an ONNX file, or a cut or damaged one; copy it again, or make one with `whither train`")
	}
	if err := m.readMetadata(); err != nil {
		return nil, err
	}
	var err error
	if m.graph, err = checkGraph(m.proto, m.info.Schema); err != nil {
		return nil, fmt.Errorf("%w; train it again, or export it to the contract in docs/reference/formats.md", err)
	}
	return m, nil
}

// canonical encodes the checked graph without what the contract leaves free and
// ONNX Runtime may refuse: an IR version newer than the library, declared shapes
// of inner values, and the names of nodes and axes.
func (m *model) canonical() ([]byte, error) {
	const irVersion = 7 // came with operator set 13
	source := m.proto.GetGraph()
	g := &onnx.GraphProto{
		Name: "proposal", Initializer: source.GetInitializer(),
		Input: port(inputName, m.info.Schema.InputSize()), Output: port(outputName, m.info.Schema.OutputSize()),
	}
	for _, n := range source.GetNode() {
		g.Node = append(g.Node, &onnx.NodeProto{OpType: n.GetOpType(), Input: n.GetInput(), Output: n.GetOutput(), Attribute: n.GetAttribute()})
	}
	return proto.Marshal(&onnx.ModelProto{IrVersion: irVersion, OpsetImport: m.proto.GetOpsetImport(), Graph: g})
}

// port declares a graph's one input or output.
func port(name string, width int) []*onnx.ValueInfoProto {
	shape := &onnx.TensorShapeProto{Dim: []*onnx.TensorShapeProto_Dimension{
		{Value: &onnx.TensorShapeProto_Dimension_DimParam{DimParam: "batch"}},
		{Value: &onnx.TensorShapeProto_Dimension_DimValue{DimValue: int64(width)}},
	}}
	return []*onnx.ValueInfoProto{{Name: name, Type: &onnx.TypeProto{Value: &onnx.TypeProto_TensorType{
		TensorType: &onnx.TypeProto_Tensor{ElemType: typeDouble, Shape: shape},
	}}}}
}

// fits reports whether a message stays within a depth and a budget of fields.
// Decoding turns two bytes into a structure of hundreds, so the file's size
// alone does not bound memory. Malformed data is left for the decoder to refuse.
func fits(data []byte, message protoreflect.MessageDescriptor, depth int, entries *int) bool {
	for len(data) > 0 {
		number, kind, n := protowire.ConsumeField(data)
		if n < 0 {
			return true
		}
		if *entries--; *entries < 0 || depth == 0 {
			return false
		}
		if field := message.Fields().ByNumber(number); field != nil && field.Message() != nil && kind == protowire.BytesType {
			_, _, tag := protowire.ConsumeTag(data)
			inner, _ := protowire.ConsumeBytes(data[tag:])
			if !fits(inner, field.Message(), depth-1, entries) {
				return false
			}
		}
		data = data[n:]
	}
	return true
}

func (m *model) readMetadata() error {
	const remedy = "copy or train it again"
	metadata := map[string]string{}
	for _, entry := range m.proto.GetMetadataProps() {
		if len(entry.GetValue()) > maxMetadata {
			return fmt.Errorf("metadata %.40q is over %d MiB; shorten it", entry.GetKey(), maxMetadata>>20)
		}
		metadata[entry.GetKey()] = entry.GetValue()
	}
	text, ok := metadata["whither.version"]
	if !ok {
		return errors.New("no whither.version in its metadata, so it is cut short or not a whither proposal; make one with `whither train`")
	}
	version, err := strconv.Atoi(text)
	if err != nil || version < 1 {
		return fmt.Errorf("whither.version is %.40q, not a positive number; %s", text, remedy)
	}
	if version > proposals.Version {
		return fmt.Errorf("it has proposal format version %d and this whither reads up to %d; upgrade whither or train it again",
			version, proposals.Version)
	}
	m.info.Version = version

	if err := json.Unmarshal([]byte(metadata["whither.schema"]), &m.info.Schema); err != nil {
		return fmt.Errorf("whither.schema is missing or damaged (%w); %s", err, remedy)
	}
	if err := m.info.Schema.Validate(); err != nil {
		return fmt.Errorf("whither.schema: %w", err)
	}
	if text, ok := metadata["whither.trained_for"]; ok {
		if err := json.Unmarshal([]byte(text), &m.info.TrainedFor); err != nil {
			return fmt.Errorf("whither.trained_for is not a JSON object of strings (%w); %s", err, remedy)
		}
	}
	if stated, ok := metadata["whither.weights_crc32"]; ok {
		var crc uint32
		for _, t := range m.proto.GetGraph().GetInitializer() {
			crc = crc32.Update(crc, crc32.IEEETable, t.GetRawData())
		}
		if stated != strconv.FormatUint(uint64(crc), 10) {
			return errors.New("its weights do not match whither.weights_crc32, so it is damaged; " + remedy)
		}
	}
	return nil
}
