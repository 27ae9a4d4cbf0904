"""The pipeline: interfaces, composition order, fallback, and the data of the report."""
