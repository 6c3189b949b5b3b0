"""Reads a PDF back as a reader, a screen reader and a phone would."""

import pypdf
import pypdfium2
import zxingcpp

EDGE_PT = 15  # running heads and feet lie in the margins


class Pdf:
    def __init__(self, path):
        self.path, self.reader = path, pypdf.PdfReader(path)
        self.pages = pypdfium2.PdfDocument(path.read_bytes())
        self.text = " ".join(word for page in self.pages for word in page.get_textpage().get_text_range().split())

    def says(self, *phrases):
        assert not [phrase for phrase in phrases if phrase not in self.text], self.text

    def scanned(self):
        (code,) = zxingcpp.read_barcodes(self.pages[0].render(scale=2).to_pil())
        return code.text

    def tags(self):
        found, waiting = [], [self.reader.root_object["/StructTreeRoot"]]
        while waiting:
            node = waiting.pop().get_object()
            if isinstance(node, list):
                waiting += node
            elif isinstance(node, dict):
                found += [node] if "/S" in node else []
                waiting += [node["/K"]] if "/K" in node else []
        return found

    def stays_within(self, margin_mm):
        """Whether every letter is at least that far from both sides, and on the paper."""
        margin_pt = margin_mm * 72 / 25.4
        for page in self.pages:
            letters = page.get_textpage()
            for left, bottom, right, top in map(letters.get_rect, range(letters.count_rects())):
                if min(left, page.get_width() - right) < margin_pt or min(bottom, page.get_height() - top) < EDGE_PT:
                    return False
        return True
