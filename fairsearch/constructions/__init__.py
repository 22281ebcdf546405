"""The paper's instances, hubs and random families."""
