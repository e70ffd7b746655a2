"""How to get there: route, lock, and the limits of the joints."""
