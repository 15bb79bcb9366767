"""Dead reckoning: step lengths added up along a compass heading."""
