package train

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"io"
	"strconv"

	"github.com/advancedclimatesystems/gonnx/onnx"
	"google.golang.org/protobuf/proto"

	"github.com/whither-infer/whither/proposals"
)

// maxMetadata is the longest metadata value that package runtime loads.
const maxMetadata = 1 << 20

// A description is what a proposal's metadata takes from its dataset, as JSON.
type description struct{ schema, trainedFor string }

func describe(s proposals.Schema, purpose map[string]string) (description, error) {
	schema, errSchema := json.Marshal(s)
	trainedFor, errTrainedFor := json.Marshal(purpose)
	if max(len(schema), len(trainedFor)) > maxMetadata {
		return description{}, invalid("its schema or trained_for is over %d MiB, too long for a proposal; record a hash in place of long text", maxMetadata>>20)
	}
	return description{string(schema), string(trainedFor)}, cmp.Or(errSchema, errTrainedFor)
}

// For returns the model with other trained-for entries in place of its dataset's.
func (m *Model) For(trainedFor map[string]string) (_ *Model, err error) {
	if m.network == nil {
		return nil, errUntrained
	}
	with := *m
	if with.description, err = describe(m.network.schema, trainedFor); err != nil {
		return nil, err
	}
	return &with, nil
}

// WriteONNX writes the model as one standard ONNX file, to the contract in
// docs/reference/formats.md. The graph standardises its float64 input, runs the layers
// in float32, and returns to float64 and the data's units.
func (m *Model) WriteONNX(w io.Writer) error {
	if m.network == nil {
		return errUntrained
	}
	g := m.graph()
	var crc uint32
	for _, t := range g.Initializer {
		crc = crc32.Update(crc, crc32.IEEETable, t.RawData)
	}
	data, err := proto.MarshalOptions{Deterministic: true}.Marshal(&onnx.ModelProto{
		IrVersion:    7,
		OpsetImport:  []*onnx.OperatorSetIdProto{{Version: 13}},
		ProducerName: "whither",
		Graph:        g,
		// The version is last in the file, so no cut leaves a file that loads.
		MetadataProps: []*onnx.StringStringEntryProto{
			{Key: "whither.schema", Value: m.description.schema},
			{Key: "whither.trained_for", Value: m.description.trainedFor},
			{Key: "whither.weights_crc32", Value: strconv.FormatUint(uint64(crc), 10)},
			{Key: "whither.version", Value: strconv.Itoa(proposals.Version)},
		},
	})
	if err != nil {
		return fmt.Errorf("encoding the proposal: %w", err)
	}
	_, err = w.Write(data)
	return err
}

func (m *Model) graph() *onnx.GraphProto {
	schema := m.network.schema
	c := chain{last: "input", GraphProto: &onnx.GraphProto{
		Name:   "proposal",
		Input:  []*onnx.ValueInfoProto{port("input", schema.InputSize())},
		Output: []*onnx.ValueInfoProto{port("output", schema.OutputSize())},
	}}
	var mean, spread []float64
	for _, column := range m.scaling.inputs {
		mean, spread = append(mean, column.mean), append(spread, column.scale)
	}
	c.add("Sub", constant("input_mean", mean, len(mean)))
	c.add("Div", constant("input_scale", spread, len(spread)))
	c.cast(onnx.TensorProto_FLOAT)
	for i, l := range m.network.layers() {
		if i > 0 {
			c.add("Relu")
		}
		c.add("Gemm", constant(fmt.Sprint("weights_", i), l.weights, l.in, l.out), constant(fmt.Sprint("biases_", i), l.biases, l.out))
	}
	c.cast(onnx.TensorProto_DOUBLE)
	scale, shift := m.scaling.output(schema)
	c.add("Mul", constant("output_scale", scale, len(scale)))
	c.add("Add", constant("output_shift", shift, len(shift))).Output[0] = "output"
	return c.GraphProto
}

// A chain is a graph in which each node takes the last one's result.
type chain struct {
	*onnx.GraphProto
	last string
}

func (c *chain) add(op string, constants ...*onnx.TensorProto) *onnx.NodeProto {
	name := fmt.Sprint(op, "_", len(c.Node))
	node := &onnx.NodeProto{Name: name, OpType: op, Input: []string{c.last}, Output: []string{name}}
	for _, t := range constants {
		node.Input = append(node.Input, t.Name)
	}
	c.Node, c.Initializer, c.last = append(c.Node, node), append(c.Initializer, constants...), name
	return node
}

func (c *chain) cast(to onnx.TensorProto_DataType) {
	c.add("Cast").Attribute = []*onnx.AttributeProto{{Name: "to", Type: onnx.AttributeProto_INT, I: int64(to)}}
}

func constant[T float32 | float64](name string, values []T, dims ...int) *onnx.TensorProto {
	t := &onnx.TensorProto{Name: name, DataType: int32(onnx.TensorProto_FLOAT)}
	if binary.Size(values[0]) == 8 {
		t.DataType = int32(onnx.TensorProto_DOUBLE)
	}
	t.RawData, _ = binary.Append(nil, binary.LittleEndian, values) // Floats always encode.
	for _, dim := range dims {
		t.Dims = append(t.Dims, int64(dim))
	}
	return t
}

// port declares a float64 matrix of shape [batch, width].
func port(name string, width int) *onnx.ValueInfoProto {
	shape := &onnx.TensorShapeProto{Dim: []*onnx.TensorShapeProto_Dimension{
		{Value: &onnx.TensorShapeProto_Dimension_DimParam{DimParam: "batch"}},
		{Value: &onnx.TensorShapeProto_Dimension_DimValue{DimValue: int64(width)}},
	}}
	return &onnx.ValueInfoProto{Name: name, Type: &onnx.TypeProto{Value: &onnx.TypeProto_TensorType{
		TensorType: &onnx.TypeProto_Tensor{ElemType: int32(onnx.TensorProto_DOUBLE), Shape: shape},
	}}}
}
