"""Solvers, one file a method. `front_door.first_passage` picks among them."""
