"""A person at the app, whose taps and fields are counted job by job."""

import os
from collections import defaultdict
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import expect


@dataclass
class Effort:
    taps: int = 0  # on links, buttons and tick boxes
    fields: int = 0  # typed in, or picked from a list
    forms: int = 0  # signed


class Tally:
    def __init__(self):
        self.jobs = defaultdict(Effort)
        self.current = None
        self._pictures = 0

    @contextmanager
    def job(self, name):
        self.current = self.jobs[name]
        yield self.current
        self.current = None

    def picture(self, page, name):
        if folder := os.environ.get("CERNA_SCREENSHOTS"):
            self._pictures += 1
            page.screenshot(path=Path(folder) / f"week-{self._pictures:02}-{name}.png", full_page=True)

    def table(self):
        whole = Effort(*(sum(getattr(job, name) for job in self.jobs.values()) for name in ("taps", "fields", "forms")))
        rows = [*self.jobs.items(), ("The week", whole)]
        return "\n".join(
            f"{name:<44}{job.taps:>4} taps{job.fields:>4} fields{job.forms:>3} forms" for name, job in rows
        )


class Clerk:
    """Goes only where the screen offers to go, and never by address."""

    def __init__(self, page, tally):
        self.page, self.tally = page, tally

    def tap(self, name, within="main"):
        self.tally.current.taps += 1
        area = self.page.locator(within)
        area.get_by_role("link", name=name).or_(area.get_by_role("button", name=name)).first.click()
        self.drawn()

    def drawn(self):
        self.page.wait_for_function("() => document.querySelector('main').dataset.address === location.hash")

    def tab(self, name):
        self.tap(name, "#dock")

    def unfold(self, name):
        self.tally.current.taps += 1
        self.page.locator("summary", has_text=name).click()

    def tick(self, label, place=0):
        self.tally.current.taps += 1
        self.page.locator("label.choice:visible", has_text=label).nth(place).click()

    def fill(self, answers, within="main"):
        """Answers by the beginning of each field's label. A list's answer is the beginning of its option."""
        for label, answer in answers.items():
            self.tally.current.fields += 1
            fields = self.page.locator(within).locator(f".field:visible:has(> label:text-matches('^{label}'))")
            field = fields.locator("input, select").first
            if field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(field.locator(f"option:text-matches('^{answer}')").first.get_attribute("value"))
            else:
                field.fill(answer)

    def press_sign(self):
        self.tally.current.taps += 1
        self.page.locator("main button.sign").click()

    def sign(self, lands_on="**#/outbox"):
        """One tap, so a warning that nobody expected fails the test."""
        self.tally.current.forms += 1
        address = self.page.url
        self.press_sign()
        self.page.wait_for_function(
            "address => location.href !== address || document.querySelector('form:not([inert]) button.sign:enabled')",
            arg=address,
        )
        assert self.page.evaluate("location.href") != address, self.page.locator(
            "main :is(.error, .alert):visible"
        ).all_inner_texts()
        self.page.wait_for_url(lands_on)
        self.drawn()

    def sign_act(self):
        """The desk's forms are read over in a dialog."""
        self.tally.current.forms += 1
        self.press_sign()
        self.tap("Firmar", "dialog")
        expect(self.page.locator("main")).to_contain_text("queda en el registro")

    def search(self, text):
        self.tally.current.fields += 1
        self.page.get_by_role("searchbox").fill(text)

    def settle(self):
        """Waits for the ledger's answer, as a person does while walking to the next job."""
        self.page.evaluate("import('/app/outbox.js').then(outbox => outbox.sync())")
        expect(self.page.locator("#dock .count")).to_have_count(0)

    def picture(self, name):
        self.tally.picture(self.page, name)
