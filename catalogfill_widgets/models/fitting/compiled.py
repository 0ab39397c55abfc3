"""How the likelihoods' inner loops are compiled."""

from numba import njit

#: Sums may be reordered, which lets them vectorise. NaN and infinity keep their meaning.
kernel = njit(nogil=True, cache=True, fastmath={"reassoc", "contract"}, error_model="numpy")
