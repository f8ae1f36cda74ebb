"""Fitted models on disk."""

import os
from typing import Any, TypeAlias

import numpy as np

from spikeloom.files import StoredFormat
from spikeloom_algorithms._whetstone.geometry import ConvolutionLayer
from spikeloom_algorithms._whetstone.network import Network, SharpLayer
from spikeloom_algorithms._whetstone.settings import Settings

PathLike: TypeAlias = str | os.PathLike[str]
_FORMAT = StoredFormat("spikeloom whetstone", 1, "Save the WhetstoneClassifier again.")


def write(path: PathLike, settings: Settings, network: Network) -> None:
    fields = {
        "settings": settings.get_params(),
        "shape": network.shape,
        "resolution": network.resolution,
    }
    arrays = {"classes": np.array(network.classes.tolist())}
    for index, layer in enumerate(network.layers):
        arrays[f"weights_{index}"], arrays[f"thresholds_{index}"] = layer.weights, layer.thresholds
    _FORMAT.write(path, fields, arrays)


def read(path: PathLike) -> tuple[Settings, Network]:
    with _FORMAT.reading(path) as (fields, arrays):
        saved, shape, classes = fields["settings"], tuple(fields["shape"]), arrays["classes"]
        settings = Settings(**{**saved, "layers": tuple(map(_layer, saved["layers"]))})
        layers = []
        for index, geometry in enumerate(settings._geometries(shape, len(classes))):
            weights = arrays[f"weights_{index}"].reshape(geometry.filters, geometry.fan_in)
            thresholds = arrays[f"thresholds_{index}"].reshape(geometry.filters)
            layers.append(SharpLayer(geometry, weights, thresholds))
        return settings, Network(shape, float(fields["resolution"]), tuple(layers), classes)


def _layer(saved: Any) -> int | ConvolutionLayer:
    if not isinstance(saved, dict):
        return int(saved)
    fields: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in saved.items()}
    return ConvolutionLayer(**fields)
