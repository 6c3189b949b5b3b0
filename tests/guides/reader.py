"""Someone who follows a guide: they find each button by its key in the app's words, in any language."""

import io
import re

from PIL import Image
from playwright.sync_api import expect

MARGIN_PX = 12
MAX_REDRAWS = 5
WEBP_QUALITY = 55


class Reader:
    """With no `picture_folder`, a picture's subject is found but not photographed."""

    def __init__(self, page, words, picture_folder):
        self.page = page
        self.words = words
        self.picture_folder = picture_folder
        self.picture_names = set()

    def _label(self, key):
        pieces = re.split(r"\{\w+\}", self.words[key])
        pattern = ".*".join(map(re.escape, pieces)).replace("/", r"\/")  # Playwright puts it between slashes
        return re.compile(rf"^\W*{pattern}\W*$")

    def drawn(self):
        self.page.wait_for_function("() => document.querySelector('main').dataset.address === location.hash")

    def tap(self, key, within="main"):
        area = self.page.locator(within)
        name = self._label(key)
        area.get_by_role("link", name=name).or_(area.get_by_role("button", name=name)).first.click()
        self.drawn()

    def tab(self, name):
        self.page.evaluate("import('/app/outbox.js').then(outbox => outbox.sync())")
        self.page.locator("#dock").get_by_role("link", name=self.words[f"tab.{name}"]).click()
        self.drawn()

    def open(self, tab, name):
        """Opens a lot, a project or a party from its list."""
        self.tab(tab)
        self.page.locator("main :is(a.item, a.card, td a, th a)", has=self.page.get_by_text(name, exact=True)).or_(
            self.page.locator("main").get_by_role("link", name=name, exact=True)
        ).first.click()
        expect(self.page.locator("h1")).to_have_text(name)

    def unfold(self, key):
        self.page.locator("main summary", has_text=self.words[key]).click()

    def tick(self, text, place=0):
        self.page.locator("label.choice:visible", has_text=self.words.get(text, text)).nth(place).click()

    def fill(self, within="main", **answers):
        """Answers by each field's name. A list takes an option's value or its words."""
        for name, answer in answers.items():
            field = self.page.locator(within).locator(f".field[data-name={name}]:visible")
            control = field.last.locator("input, select, textarea").first
            if control.evaluate("control => control.tagName") == "SELECT":
                control.select_option(answer)
            else:
                control.fill(answer if self.page.locator("html[lang=en]").count() else _with_comma(answer))

    def sign(self, key="sign"):
        """Signs a timber form. A warning fails the test, since the guides' figures are ordinary ones."""
        address = self.page.url
        self.tap(key)
        self.page.wait_for_function(
            "address => location.href !== address || document.querySelector('form:not([inert]) button.sign:enabled')",
            arg=address,
        )
        alerts = self.page.locator("main :is(.field:has([aria-invalid]), .alert):visible")
        assert self.page.evaluate("location.href") != address, alerts.all_inner_texts()
        self.drawn()

    def review(self):
        self.tap("act.continue")
        expect(self.page.locator("dialog")).to_be_visible()

    def confirm(self):
        self.tap("act.sign", "dialog")
        recorded = re.split(r"\{\w+\}", self.words["act.recorded"])[1]
        expect(self.page.locator("main")).to_contain_text(recorded)

    def sign_act(self):
        self.review()
        self.confirm()

    def download(self, button):
        with self.page.expect_download() as started:
            button.click()
        return started.value

    def _box(self, selector):
        """A screen is drawn again when its data arrives, and an element that has just been replaced has no box."""
        boxes = (self.page.locator(selector).first.bounding_box() for _ in range(MAX_REDRAWS))
        return next(filter(None, boxes))

    def picture(self, name, top, bottom=None):
        """The band of the screen from the top of one element to the foot of another."""
        self.picture_names.add(name)
        expect(self.page.locator(top).first).to_be_visible()
        expect(self.page.locator(bottom or top).first).to_be_visible()
        if not self.picture_folder:
            return
        self.picture_folder.mkdir(parents=True, exist_ok=True)
        size = self.page.viewport_size
        whole_px = self.page.evaluate("document.documentElement.scrollHeight")
        self.page.set_viewport_size(size | {"height": whole_px})  # so that the dock covers nothing
        self.page.evaluate("() => { document.activeElement.blur(); scrollTo(0, 0) }")
        self.page.mouse.move(0, 0)
        first, last = self._box(top), self._box(bottom or top)
        top_px = max(0, first["y"] - MARGIN_PX)
        band = {"x": 0, "y": top_px, "width": size["width"]}
        band["height"] = last["y"] + last["height"] + MARGIN_PX - top_px
        shot = self.page.screenshot(clip=band)
        self.page.set_viewport_size(size)
        image = Image.open(io.BytesIO(shot)).convert("RGB")
        image.save(self.picture_folder / f"{name}.webp", quality=WEBP_QUALITY, method=6)


def _with_comma(answer):
    return answer.replace(".", ",") if re.fullmatch(r"\d+\.\d+", answer) else answer
