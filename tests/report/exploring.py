"""Drives the page's map, look-ups and switches as a reader does."""

import base64
import io
from dataclasses import replace

from matplotlib.image import imread

import fairpick

# Numbers all that Tab should reach, and returns how many. The body then lists those that get the focus.
MARK_STOPS = """() => {
    const { dataset } = document.body;
    document.addEventListener("focusin", ({ target }) => {
        if (target.dataset.stop) dataset.reached = `${dataset.reached ?? ""} ${target.dataset.stop}`;
    });
    return [...document.querySelectorAll("a[href], button, input, summary, [tabindex='0']")]
        .filter(each => each.checkVisibility() && !each.disabled)
        .map((each, at) => (each.dataset.stop = at)).length;
}"""


def named(data):
    """Return an instance, of a mapping or not, whose agents a page names: their ids are their labels."""
    instance = fairpick.Instance.from_mapping(data) if isinstance(data, dict) else data
    labels = list(map(str, instance.agents))
    return replace(instance, side_data=replace(instance.side_data, agent_label=labels))


def type_into(box, text):
    """Replace what a box holds, key by key."""
    box.focus()
    box.page.keyboard.press("ControlOrMeta+a")
    box.page.keyboard.press("Backspace")
    box.page.keyboard.type(text)


class Reader:
    def __init__(self, page):
        self.page, self.map = page, page.locator("#map")
        page.set_default_timeout(15_000)
        page.locator("#explorer.started").wait_for()

    def text(self, selector):
        return " ".join(self.page.locator(selector).inner_text().split())

    def rows(self, selector):
        """The text of each match."""
        texts = self.page.locator(selector).all_inner_texts()
        return [" ".join(text.split()) for text in texts]

    def look_up(self, sought):
        """Return the card of the best match."""
        type_into(self.page.locator("#find"), sought)
        self.page.keyboard.press("Enter")
        return self.text("#card")

    @property
    def chosen(self):
        return "".join(self.rows("#card h3"))

    def settle(self):
        self.page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")

    def middle(self):
        """Bring the map on screen, and return where its middle is."""
        self.map.evaluate("map => map.scrollIntoView({block: 'center'})")
        self.settle()
        box = self.map.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def click(self, across, down):
        """Return the name of what is so many pixels from the map's middle."""
        x, y = self.middle()
        self.map.press("Escape")
        self.page.mouse.click(x + across, y + down)
        return self.chosen

    def metres_a_pixel(self):
        self.settle()
        length, unit = self.text("#map-scale").replace(",", "").split()
        width = self.page.locator("#map-scale").bounding_box()["width"]
        return float(length) * {"m": 1, "km": 1000}[unit] / width

    def pixels(self):
        """(rows, columns, RGBA)"""
        self.settle()
        image = base64.b64decode(self.map.evaluate("map => map.toDataURL()").partition(",")[2])
        return (255 * imread(io.BytesIO(image))).round()

    def pixels_in(self, colour):
        """How many of the map's pixels have just this colour."""
        self.settle()
        count = """(map, [red, green, blue]) => {
            const pen = new OffscreenCanvas(map.width, map.height).getContext("2d");
            pen.drawImage(map, 0, 0);
            const pixels = new Int32Array(pen.getImageData(0, 0, map.width, map.height).data.buffer);
            return pixels.filter(each => each === (red | green << 8 | blue << 16 | 255 << 24)).length;
        }"""
        return self.map.evaluate(count, list(bytes.fromhex(colour[1:])))

    def swipe(self, *fingers):
        """Each finger is its start and its end, in pixels from the map's middle."""
        (x, y), device = self.middle(), self.page.context.new_cdp_session(self.page)
        for step in range(9):
            points = [
                {"id": at, "x": x + a + (c - a) * step / 8, "y": y + b + (d - b) * step / 8}
                for at, ((a, b), (c, d)) in enumerate(fingers)
            ]
            kind = "touchMove" if step else "touchStart"
            device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        device.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    def take(self, plan):
        """Switch on just the candidates of these ids."""
        click = """(labels, plan) => labels.forEach(label => {
            const text = label.querySelector("span").textContent;
            const isIn = plan.some(id => text === id || text.startsWith(`${id} (`));
            if (label.control.checked !== isIn) label.click();
        })"""
        self.page.locator("#switches label").evaluate_all(click, list(plan))

    def reload(self):
        self.page.reload()
        self.page.locator("#explorer.started").wait_for()

    def taken(self):
        """The ids that are switched on."""
        return sorted(text.partition(" (")[0] for text in self.rows("#switches :checked + span"))

    def save(self, folder):
        """Save the plan on show, and return its file."""
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name="Save your plan").press("Enter")
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path

    def own_figures(self):
        names, cells = self.rows("#own-figures tbody th"), self.rows("#own-figures td:last-child")
        return {n: float(c.split()[0].replace(",", "")) for n, c in zip(names, cells, strict=True)}
