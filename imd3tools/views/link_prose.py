"""A budget's sentences as Markdown, for the report."""

from imd3lib.report.markup import number, text
from imd3tools.link import sentences
from imd3tools.link.result import Budget

MARKDOWN = sentences.Formatter(lambda value: number(value, ".1f"), text, lambda value: number(value, "g"))


def setting(budget: Budget, plan_name: str) -> str:
    return f"Plan: {text(plan_name)}. " + " ".join(sentences.setting(budget, MARKDOWN))


def verdict(budget: Budget) -> str:
    return " ".join(sentences.verdict(budget, MARKDOWN))
