"""From a certificate to the claim that it proves, in words.

Each kind of claim or proof is imported where it is chosen, so that a check loads only the files it trusts.
"""

from typing import Any

from .budget import spending
from .reading import record, require, whole
from .versions import VERSION, least_version


@spending()
def check_certificate(certificate: Any) -> str:
    """The claim in words, if the proof proves it. Raises `Rejected` otherwise."""
    record(certificate, "the certificate", ["version", "claim", "proof"], ["instance"])
    whole(certificate["version"], "the certificate's version", least_version(certificate), VERSION)
    claim, proof = certificate["claim"], certificate["proof"]
    if isinstance(claim, dict) and claim.get("kind") == "holds":
        from .holds import check_holds

        require("instance" not in certificate, "a claim about a family has no instance")
        return check_holds(claim, proof)
    from .instances import check_instance

    require("instance" in certificate, "the certificate lacks 'instance'")
    return check_instance(claim, proof, certificate["instance"])
