"""Populations and the linear maps between them: what NIR and ONNX files share."""
