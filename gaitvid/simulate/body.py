"""Segment lengths as shares of stature, after Winter's table (Drillis and Contini 1966)."""

THIGH = 0.245
SHANK = 0.246
ANKLE_HEIGHT = 0.039
TRUNK = 0.288
UPPER_ARM = 0.186
FOREARM = 0.146

# The table has no joint centres across the body or within the foot and head; these are ordinary values.
HIP_WIDTH = 0.10
SHOULDER_WIDTH = 0.21
HEEL_BEHIND_ANKLE = 0.03
# The toe point is the ball of the foot, about which the foot rolls off.
TOE_AHEAD_OF_ANKLE = 0.095
TOES = 0.032
EAR_ABOVE_SHOULDER = 0.112
HEAD_WIDTH = 0.085
NOSE_AHEAD_OF_EAR = 0.068

LONGEST_STEP = 0.47
HEALTHY_STEP = 0.39
SHUFFLING_STEP = 0.058
