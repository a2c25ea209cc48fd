"""Evaluation: missions, lifetimes, integration and gradients.

Every array here has three axes: rows (devices, modes or nodes), points in time, and samples.
An axis along which a value does not change has length 1.
"""
