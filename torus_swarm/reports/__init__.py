"""Runs and campaigns as web pages, figures and animations. docs/guides/report.md is the manual."""

from torus_swarm.reports.formats import draw_rules, report

__all__ = ["draw_rules", "report"]
