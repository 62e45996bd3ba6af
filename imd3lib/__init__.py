"""Third-order intermodulation power per channel, after C.-S. Tsang, arXiv:1311.6023."""

from imd3lib.aci import aci_power
from imd3lib.grid import find_grid
from imd3lib.paper import equal_aci_power, l_d, l_t
from imd3lib.waveform import simulate_qpsk

__all__ = ["aci_power", "equal_aci_power", "find_grid", "l_d", "l_t", "simulate_qpsk"]
