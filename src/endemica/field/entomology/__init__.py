"""Transmission from mosquito catches and dissections."""
