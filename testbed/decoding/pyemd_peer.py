"""Conditional EMD written plainly on PyEMD: the peer for speed, and the reference in tests."""

import numpy as np
from PyEMD import EMD

from mi_bci_nodes.eeg.samples import Array


def pyemd_imfs(signal: Array, limit: int = -1) -> Array:
    """The IMFs without the residue, at PyEMD's default settings."""
    sifter = EMD()
    sifter.emd(signal, max_imf=limit)
    return np.asarray(sifter.get_imfs_and_residue()[0])


def pyemd_cemd(x: Array, alpha: float = 0.1, beta: float = 0.1) -> Array:
    """It stops at the fifth IMF, as ours does, so that neither does work that is thrown away."""
    result = np.zeros(x.shape)
    for row, signal in enumerate(x):
        imfs = pyemd_imfs(signal, limit=5)
        imfs = imfs[[abs(np.corrcoef(imf, signal)[0, 1]) >= alpha for imf in imfs]]
        energy = (imfs**2).sum(axis=1)
        result[row] = imfs[energy >= beta * energy.sum()].sum(axis=0)
    return result
