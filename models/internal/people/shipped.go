package people

import _ "embed" // for the shipped network

//go:generate go run ../../../cmd/whither generate --random-sites -n 120000 -o walks.msgpack
//go:generate go run ../../../cmd/whither train walks.msgpack --hidden 80,48,48 --batch 128 --steps 40000 -o shipped.onnx
//go:generate rm walks.msgpack

// Shipped is the route network of the latest version as trained on simulation, in ONNX. docs/how/people.md says how to rebuild it.
//
//go:embed shipped.onnx
var Shipped []byte
