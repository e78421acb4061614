"""The searches through schedules: all of `verify`, and those behind scouts and `shrink`."""
