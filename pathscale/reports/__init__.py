"""The full report on a measured landscape: computing it, holding it and laying it out."""
