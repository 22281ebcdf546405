"""The guide for shapes whose fair allocations are too many to list: it samples allocations instead."""
