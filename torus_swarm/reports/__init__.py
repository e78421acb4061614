"""Runs and campaigns as web pages, figures and animations. docs/report.md is the manual."""

from torus_swarm.reports.formats import report

__all__ = ["report"]
