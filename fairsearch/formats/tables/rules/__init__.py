"""Every guess about a table's columns, in the order in which it is made. docs/formats.md has the same list.

A rule sees the table, and what the rules before it have settled. Once the values are read, the doubts follow.
They warn or refuse, and never change a reading.
"""

from fairsearch.formats.tables.roles import Content, Roles
from fairsearch.formats.tables.rules import doubts, labels, long, names, wide
from fairsearch.formats.tables.table import Table

# Each rule stands beside the tables to which it applies.
RULES = (
    ("any", long.one_value_in_each_row),
    ("long", long.roles_by_heading),
    ("long", long.roles_by_position),
    ("long", long.refuse_two_columns_for_a_role),
    ("long", long.agents_by_address),
    ("long", long.roles_by_elimination),
    ("long", long.weights_and_impact),
    ("long", long.leave_out_the_rest),
    ("wide", wide.refuse_a_network),
    ("wide", labels.recognise_a_survey),
    ("wide", labels.names_of_the_rows),
    ("wide", labels.agents_or_items),
    ("wide", wide.second_agent),
    ("wide", wide.weights),
    ("wide", wide.leave_out_an_index),
    ("wide", wide.leave_out_times),
    ("wide", wide.leave_out_survey_data),
    ("wide", wide.leave_out_words),
    ("wide", wide.leave_out_ids),
    ("wide", wide.leave_out_yes_or_no),
    ("wide", wide.the_rest_are_values),
    ("any", wide.refuse_holder_with_towards),
)

DOUBTS = (
    ("wide", doubts.header_may_be_values),
    ("wide", doubts.first_row_may_be_a_header),
    ("wide", doubts.table_may_be_long),
    ("wide", doubts.rows_may_be_items),
    ("wide", doubts.heading_suggests_ranks),
    ("wide", doubts.column_may_be_other_data),
    ("long", doubts.preferences_may_be_ranks),
    ("any", names.name_may_be_other_data),
    ("any", names.name_may_be_misspelt),
    ("any", names.second_agent_may_be_misread),
)


def decide(table: Table) -> Roles:
    given = {role: column for role, column in table.given.items() if column is not None}
    roles = Roles(table.reading.rows or "", given)
    for tables, rule in RULES:
        if _applies(tables, roles):
            rule(table, roles)
    return roles


def doubt(table: Table, roles: Roles, content: Content) -> None:
    for tables, rule in DOUBTS:
        if _applies(tables, roles) and (content.places["item"] or tables == "any"):
            table.doubts += rule(table, roles, content)


def _applies(tables: str, roles: Roles) -> bool:
    return tables in ("any", "long" if roles.long else "wide")
