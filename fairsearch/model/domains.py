"""The four domains that searches and proofs range over."""

from dataclasses import dataclass

from fairsearch.model.arguments import one_of, whole
from fairsearch.model.arrays import Array, magnitude
from fairsearch.model.errors import InputError
from fairsearch.model.instance import Instance

DOMAINS = ("binary-no-chores", "binary", "no-chores", "additive")
LARGEST_MAX_VALUE = 1_000
# The domains that lie within each.
WITHIN = {
    "binary-no-chores": {"binary-no-chores"},
    "binary": {"binary-no-chores", "binary"},
    "no-chores": {"binary-no-chores", "no-chores"},
    "additive": set(DOMAINS),
}


@dataclass(frozen=True)
class Domain:
    """The range of the differences v_ij(x). `max_value` is None where they are any real numbers."""

    name: str
    max_value: int | None

    @classmethod
    def named(cls, name: str, max_value: int | None = None) -> "Domain":
        one_of("domain", name, DOMAINS)
        if max_value is not None:
            max_value = whole("max-value", max_value, 1, LARGEST_MAX_VALUE)
        if name.startswith("binary"):
            if max_value not in (None, 1):
                raise InputError(f"max-value does not apply to the domain {name}")
            max_value = 1
        return cls(name, max_value)

    @property
    def chores(self) -> bool:
        return not self.name.endswith("no-chores")

    @property
    def binary(self) -> bool:
        return self.name.startswith("binary")

    def contains(self, rows: Array) -> bool:
        """Whether integer differences `rows[i, j, x]` lie in the domain."""
        if self.max_value is not None and magnitude(rows) > self.max_value:
            return False
        if self.binary and ((rows > 0).any(axis=1) & (rows < 0).any(axis=1)).any():
            return False
        return self.chores or not (rows < 0).any()

    def instance(self, rows: Array, copies: object = None) -> Instance:
        """The differences as an instance, in the model in which the domain is defined."""
        instance = Instance(rows, model="asymmetric", copies=copies)
        return instance.to_externalities() if self.binary else instance
