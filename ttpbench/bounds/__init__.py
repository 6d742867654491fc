"""Lower bounds, from the least travel that each team has left if it is alone."""
