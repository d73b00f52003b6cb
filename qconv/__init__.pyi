from .distance.bounds import Distance as Distance
