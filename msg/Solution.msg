# One decomposition. Each array has one entry an axis, in the order of the request.

# The scalar parameters: tan, tanh or coth of half the parameter, or half of it about a null
# axis. Infinite for a half-turn.
float64[] taus

# An angle in radians, a rapidity, or 2 tau about a null axis.
float64[] parameters

# "rotation", "boost", "null_rotation" or "time_reversing_boost".
string[] kinds

# The factors as unit (split) quaternions, signed so that their product is the input.
geometry_msgs/Quaternion[] spinors

# How far the factors' product is from the input. For a rotation: radians. For a Lorentz
# transformation: the worst matrix entry, over the product of the factors' largest entries.
float64 residual
