"""From edge rows to the CSR: numbering the nodes, and sorting the arcs."""
