"""Tests of a vendor's dock or turbine adapter."""
