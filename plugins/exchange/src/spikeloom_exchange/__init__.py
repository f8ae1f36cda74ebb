"""NIR, ONNX, PyNN and graph files, to and from spikeloom."""
