// Package train fits a mixture-density network to the records of a simulator
// with Gorgonia, and exports it as ONNX.
//
// The network q maximises the mean of log q(u; x, z) over the records, which
// minimises the expected KL divergence from the posterior over u to q.
//
// Importing this package turns off the tensor pool of gorgonia.org/tensor for the
// whole process, since that pool can deadlock when two goroutines share it. Other
// code that uses Gorgonia stays correct, and may allocate more.
//
// # The run
//
// The network is a perceptron of ReLU layers, in float32. Its inputs and real targets are standardised in
// float64, so UTM coordinates lose no precision. An encoder makes an example each time that a record is drawn,
// so it can add fresh noise. Adam takes the steps, on a gradient whose norm is clipped. Its rate warms up, and
// then falls along half a cosine.
//
// About one block of records in ten is held out. Those are scored now and then, and the best weights are kept, so
// the [Report] is slightly optimistic. Training ends early once a quarter of the steps have brought no improvement.
//
// Every file is checked before the first step. Up to 192 MiB of records stay in memory, and larger files are
// read round and round through a window of that size. Sharding changes no result while the records fit.
//
// # A step
//
// The network is a Gorgonia graph of fused ops that reuse their buffers: one for each dense layer, and one for the
// loss. Gorgonia differentiates it and runs it on its tape machine. Two graphs each take half of the batch,
// while the next batches are encoded.
package train
