from .errors import HodgeflowWarning as HodgeflowWarning
from .errors import InputError as InputError
from .io.connectome import read_connectome as read_connectome
from .io.timeseries import read_timeseries as read_timeseries
from .signals.aggregate import aggregate as aggregate
from .signals.clean import clean as clean
from .signals.decomposition import curl as curl
from .signals.decomposition import decompose as decompose
from .signals.decomposition import divergence as divergence
from .signals.lead_lag import frame_pairs as frame_pairs
from .signals.lead_lag import lagged_correlation as lagged_correlation
from .signals.lead_lag import lead_lag as lead_lag
from .signals.lead_lag import lead_lag_energy as lead_lag_energy
from .signals.lead_lag import mean_lead_lag as mean_lead_lag
from .signals.spectrum import eigenbasis as eigenbasis
from .stats.sign_flip import sign_flip as sign_flip
from .topology.clique import clique_complex as clique_complex
from .topology.complex import SimplicialComplex as SimplicialComplex
from .topology.filling import fill_triangles as fill_triangles
from .topology.filling import top_triangles as top_triangles
from .topology.threshold import threshold as threshold

__version__: str
