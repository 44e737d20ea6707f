"""Writes a proposal to the contract of docs/reference/formats.md, using only onnx and numpy.

Usage: write_proposal.py FILE

From one number x it proposes on ~ Bernoulli(sigmoid(tanh(x))) and
spot ~ N(2x + 1, 0.5^2).
"""

import json
import sys

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

schema = {
    "inputs": [{"name": "x", "size": 1}],
    "heads": [
        {"name": "on", "kind": "flag"},
        {"name": "spot", "kind": "real", "size": 1, "components": 1},
    ],
}
graph = helper.make_graph(
    [
        helper.make_node("Cast", ["input"], ["x"], to=TensorProto.FLOAT),
        helper.make_node("Tanh", ["x"], ["on"]),
        helper.make_node("Gemm", ["x", "weights", "biases"], ["spot"], transB=1),
        helper.make_node("Concat", ["on", "spot"], ["row"], axis=1),
        helper.make_node("Cast", ["row"], ["output"], to=TensorProto.DOUBLE),
    ],
    "proposal",
    [helper.make_tensor_value_info("input", TensorProto.DOUBLE, ["batch", 1])],
    [helper.make_tensor_value_info("output", TensorProto.DOUBLE, ["batch", 4])],
    [
        # The rows give the mixture's logit, mean and log standard deviation.
        numpy_helper.from_array(np.float32([[0], [2], [0]]), "weights"),
        numpy_helper.from_array(np.float32([0, 1, np.log(0.5)]), "biases"),
    ],
)
model = helper.make_model(graph, ir_version=7, opset_imports=[helper.make_opsetid("", 13)])
helper.set_model_props(model, {"whither.version": "1", "whither.schema": json.dumps(schema)})
onnx.checker.check_model(model, full_check=True)
onnx.save(model, sys.argv[1])
