"""What a plan calls the rows that it adds to its table of choices."""

TODAY, FLEET_ALONE, PLAN, YARDSTICK = "today", "fleet alone", "plan", "best by patch"
PROPOSAL, RIVAL = "proposal", "rival"


def is_taken(proposal: str) -> bool:
    name = " ".join(proposal.casefold().split())
    return name in (TODAY, FLEET_ALONE, PLAN, YARDSTICK) or name.startswith(f"{RIVAL} to ")
