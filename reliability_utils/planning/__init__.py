"""Test planning: how long to test, and how many failures to allow."""
