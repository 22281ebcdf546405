"""The strategies of `search`, by name. `choice.py` says which one runs."""

from dataclasses import replace

from fairsearch.finding.strategies import complete
from fairsearch.finding.strategies.anneal.strategy import STRATEGY as ANNEAL
from fairsearch.finding.strategies.auto.strategy import STRATEGY as AUTO
from fairsearch.finding.strategies.hub.strategy import STRATEGY as HUB

STRATEGIES = {
    strategy.name: strategy
    for strategy in (
        complete.STRATEGY,
        AUTO,
        ANNEAL,
        # Other names for `auto`. Their campaigns have stored these values.
        replace(AUTO, name="symmetric", max_value=4, job_seconds=2.0),
        replace(AUTO, name="orbits", max_value=10**7),
        replace(AUTO, name="sample", max_value=1_000),
        HUB,
    )
}
