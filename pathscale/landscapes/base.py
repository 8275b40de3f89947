"""What every landscape offers to the solvers."""

from abc import ABC, abstractmethod

from pathscale.landscapes.graph import FitnessGraph


class Landscape(ABC):
    """Genotypes with fitnesses and a start. Every general method works from `_graph`."""

    @abstractmethod
    def _graph(self) -> FitnessGraph:
        """List the genotypes, or raise `TooLargeError` before taking the memory."""
