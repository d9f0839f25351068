"""What a plan calls the rows that it adds to its table of choices."""

TODAY, PLAN, YARDSTICK, NO_FISHING = "today", "plan", "best by patch", "no fishing"
ALONE = FLEET_ALONE, AGES_ALONE, RESERVES_ALONE = (
    "fleet alone",
    "size limit alone",
    "reserves alone",
)
PROPOSAL, RIVAL = "proposal", "rival"


def is_taken(proposal: str) -> bool:
    name = " ".join(proposal.casefold().split())
    return name in (TODAY, *ALONE, PLAN, YARDSTICK, NO_FISHING) or name.startswith(f"{RIVAL} to ")
