"""Random specifications, reduced and split by every route and compared with the mCRL2 toolset.

`python -m tests.differential FIRST END` runs a range of seeds; CI runs the first few. With
`--splits`, a seed is a linear process that is split in three ways.
"""
