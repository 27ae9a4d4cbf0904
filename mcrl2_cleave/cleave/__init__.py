"""Pure functions from a linear process and a partition to components and a composition."""
