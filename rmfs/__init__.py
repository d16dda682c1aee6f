"""Experiments on order picking in robotic mobile fulfilment systems."""
