"""Printed against derived: findings, repairs and explanations."""
