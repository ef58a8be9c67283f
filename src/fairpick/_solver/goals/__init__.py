"""Drivers around the stages, for goals and rules that those do not know, and for a second goal."""
