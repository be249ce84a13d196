"""From boreholes to control points, and from control points to a site's motions (Tianjin 10)."""
