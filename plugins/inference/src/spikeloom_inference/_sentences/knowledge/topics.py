"""Which words turn up in the same passages, by latent semantic analysis."""

import numpy as np

from spikeloom_inference._arrays import Floats, Ints

_PASSAGE, _TOPICS, _ROUNDS = 100, 96, 3
_TOO_RARE, _TOO_COMMON = 10, 0.002  # Words near this count, or this frequency, count for less.


def topic_vectors(tokens: Ints, counts: Ints, random: np.random.Generator) -> Floats:
    """Return a row for each word. The product of two rows, at most 1, says how related they are."""
    from scipy.linalg import eigh, qr
    from scipy.sparse import csr_array
    from threadpoolctl import threadpool_limits

    passages = np.arange(len(tokens)) // _PASSAGE
    shape = len(counts), passages[-1] + 1
    uses = csr_array((np.ones(len(tokens), np.float32), (tokens, passages)), shape)
    scale = (counts + 2 * _TOO_RARE) ** -0.5
    uses.data = (np.log1p(uses.data) * np.repeat(scale, np.diff(uses.indptr))).astype(np.float32)
    basis = random.standard_normal((shape[0], min(_TOPICS + 10, *shape)), np.float32)
    with threadpool_limits(1, "blas"):
        for _ in range(_ROUNDS + 1):
            basis = qr(uses @ (uses.T @ basis), mode="economic")[0]
        along = uses.T @ basis
        # The strongest direction is only frequency.
        vectors = basis @ eigh(along.T @ along)[1][:, -2 : -2 - _TOPICS : -1]
    lengths = np.sqrt(counts / (counts + _TOO_RARE)) / (1 + counts / counts.sum() / _TOO_COMMON)
    vectors *= (lengths / (np.linalg.norm(vectors, axis=1) + 1e-9))[:, None]
    vectors[0] = 0
    return np.asarray(vectors, np.float16)
