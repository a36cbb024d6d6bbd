"""`make calibrate`: whether the simulated market can tell a good bot from a bad one."""
