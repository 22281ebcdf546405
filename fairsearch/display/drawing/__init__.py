"""Pictures of instances, set like type: each part is measured, and the figure takes the size of its parts."""
