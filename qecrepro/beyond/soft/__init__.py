"""Soft decoding: each block passes up the matrix of the syndrome that occurred, not their mean.

decoding.py    the infidelity of each level
threshold.py   the noise at which it stops tending to 0
exact.py       a level as a sum over all blocks
sampling.py    a level from a sample of blocks
blocks.py      what either does with its blocks; it explains the *population* that they pass up
weak.py        one block's matrices, when its errors are very rare
"""
