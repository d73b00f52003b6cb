from .code import ConvolutionalCode as ConvolutionalCode
from .orthogonal import dual_containing_code as dual_containing_code
from .orthogonal import self_dual_code as self_dual_code
from .units import UnitScheme as UnitScheme
