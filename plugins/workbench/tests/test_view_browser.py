"""Opens views in Chromium, offline and without WebGL, and uses them as a person would."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

import spikeloom as sl
from spikeloom_workbench import view

PATIENCE = 60_000
FLAGS = ["--disable-background-networking", "--disable-gpu", "--disable-3d-apis"]
BLUE, ORANGE, WHITE = (77, 163, 255), (255, 148, 71), (255, 255, 255)

# The middle of a canvas's pixels that have about a colour, in the page's coordinates, or null.
FIND_COLOUR = """([id, colour]) => {
    const canvas = document.getElementById(id), box = canvas.getBoundingClientRect();
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let x = 0, y = 0, count = 0;
    for (let i = 0; i < data.length; i += 4) {
        if (data[i + 3] > 150 && colour.every((value, c) => Math.abs(data[i + c] - value) < 20)) {
            x += (i / 4) % canvas.width; y += Math.floor(i / 4 / canvas.width); count++;
        }
    }
    return count ? [box.left + x / count, box.top + y / count] : null;
}"""


@pytest.fixture(scope="module")
def tab(program):
    executable = program("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=FLAGS)
        page = browser.new_page(viewport={"width": 900, "height": 560}, offline=True)
        page.set_default_timeout(PATIENCE)
        expect.set_options(timeout=PATIENCE)
        yield page
        browser.close()


@pytest.fixture
def show(tab, tmp_path):
    """Opens a view, and at the end requires that it raised no error and loaded nothing else."""
    path, requests, errors = tmp_path / "view.html", [], []
    listeners = {
        "request": lambda r: requests.append(r.url),
        "pageerror": lambda e: errors.append(e),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def open_view(circuit, **options):
        view(circuit, path, **options)
        tab.goto(path.as_uri())
        return settled(tab)

    yield open_view
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert (requests, errors) == ([path.as_uri()], [])


def settled(page):
    page.wait_for_selector("#stage[aria-busy=false]")
    return page


def spot(page, colour, canvas="scenery"):
    return settled(page).evaluate(FIND_COLOUR, [canvas, colour])


def gap(page):
    return spot(page, ORANGE)[0] - spot(page, BLUE)[0]


def pair():
    """A blue neuron on the left makes an orange one on the right fire four ticks later."""
    circuit = sl.Circuit()
    circuit.add("lif", names=["sender"], brick="net/in", positions=(0, 0, 0))
    circuit.add("lif", names=["receiver"], brick="net/out", positions=(5, 0, 0), threshold=0.25)
    circuit.connect(0, 1, weight=0.5, delay=4)
    return circuit


def test_scrubbing_lights_a_neuron_on_its_tick_and_moves_the_spike_between(show):
    page = show(pair(), ticks=20, spikes=([2], [0]))
    sender, receiver = np.array(spot(page, BLUE)), np.array(spot(page, ORANGE))
    assert spot(page, WHITE, "overlay") is None
    for tick, place in ((2, sender), (5, sender / 4 + 3 * receiver / 4), (6, receiver)):
        page.get_by_label("Tick", exact=True).fill(str(tick))
        assert spot(page, WHITE, "overlay") == pytest.approx(place, abs=6)
    assert page.inner_text("#clock").split() == ["tick", "6", "1", "spike"]


def test_play_runs_to_the_end_and_pause_holds(show):
    page = show(pair(), ticks=400, spikes=([2], [0]))
    page.get_by_label("Speed").select_option("10")
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#tick")).not_to_have_text("tick 0")
    page.get_by_role("button", name="Pause").click()
    assert 0 < int(settled(page).input_value("#scrub")) < 399
    page.get_by_label("Speed").select_option("30")
    page.fill("#scrub", "390")
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#tick")).to_have_text("tick 399")
    expect(page.locator("#play")).to_have_text("Play")


def test_the_mouse_hovers_selects_rotates_and_zooms(show):
    page = show(pair())
    expect(page.locator("#timeline")).to_be_hidden()
    page.mouse.move(*spot(page, ORANGE))
    tooltip = page.get_by_role("tooltip")
    expect(tooltip).to_contain_text(re.compile("receiver.*lif.*net/out.*5, 0, 0.*1 in, 0 out"))
    page.mouse.click(*spot(page, ORANGE))
    expect(page.locator("#details")).to_contain_text(re.compile("0.25.*senderweight 0.5, delay 4"))
    first = gap(page)
    page.mouse.move(350, 100)
    expect(tooltip).to_be_hidden()
    page.mouse.down()
    page.mouse.move(800, 100)  # Half a turn.
    page.mouse.up()
    assert gap(page) == pytest.approx(-first, abs=6)
    page.get_by_role("button", name="Reset view").click()
    page.mouse.move(600, 280)
    page.evaluate("addEventListener('wheel', () => (window.wheeled = true))")
    page.mouse.wheel(0, 100)  # Returns before the page has seen the event.
    page.wait_for_function("window.wheeled")
    assert gap(page) == pytest.approx(first / 1.3, abs=6)


def test_the_keyboard_alone_does_it_all(show):
    page = show(pair(), ticks=20, spikes=([2], [0]))
    first = gap(page)
    page.keyboard.press("Tab")
    expect(page.get_by_role("application")).to_be_focused()
    for key, tick in zip("..,", (2, 6, 2), strict=True):
        page.keyboard.press(key)
        expect(page.locator("#tick")).to_have_text(f"tick {tick}")
    page.keyboard.type("nn")
    expect(page.locator("#details h3")).to_have_text("receiver")
    for key in ("Escape", "-", *["ArrowLeft"] * 4):
        page.keyboard.press(key)
    expect(page.locator("#details")).to_be_empty()
    assert 0 < gap(page) < 0.95 * first / 1.3
    page.keyboard.type("0")
    assert gap(page) == first
    page.keyboard.press("Space")
    expect(page.locator("#play")).to_have_text("Pause")


def test_colours_follow_the_model_or_the_brick_and_a_group_can_be_hidden(show):
    page = show(pair(), ticks=20, spikes=([2, 12], [0, 1]))
    page.get_by_label("net/in").uncheck()
    assert spot(page, BLUE) is None
    for choice, legend in (
        ("model", "lif2"),
        ("brick, level 1", "net2"),
        ("spike count", "1 spike12 spikes1"),
    ):
        page.get_by_label("Colour by").select_option(choice)
        expect(page.locator("#legend")).to_have_text(legend)
        assert spot(page, ORANGE) is None


def test_names_with_markup_show_as_text(show):
    name = """</script><!--<img src=x onerror="document.title='ran'"> &amp; $data ${title} 神"""
    circuit = sl.Circuit()
    circuit.add("lif", names=[name], brick=name)
    circuit.connect(0, 0)
    page = show(circuit, title=f"</title>{name}")
    page.mouse.click(*spot(page, BLUE))
    page.mouse.move(*spot(page, BLUE))
    page.select_option("#colour", "brick")
    for place in ("#tooltip h3", "#details h3", "#details button span >> nth=0", "#legend span"):
        assert page.text_content(place) == name
    assert page.title() == page.text_content("h1") == f"</title>{name}"
    assert page.locator("img").count() == 0


def test_ticks_too_large_for_a_float_are_shown_exactly(show):
    machine = sl.compile(pair())
    machine.run(2**60 + 1)
    page = show(pair(), run=machine.run(9, spikes=([2**60 + 3], [0])))
    page.get_by_role("button", name="Next spike").click()
    expect(page.locator("#tick")).to_have_text(f"tick {2**60 + 3:,}")


def test_ten_thousand_neurons_can_be_searched_and_replayed(show):
    circuit, rng = sl.Circuit(), np.random.default_rng(0)
    circuit.add("lif", 10_000, bias=2, p=0.02, names=[f"cell{i}" for i in range(10_000)])
    circuit.connect(*rng.integers(0, 10_000, (2, 250_000)), weight=0.01)
    run = sl.simulate(circuit, 100)
    page = show(circuit, run=run)
    notes = page.inner_text("#notes")
    assert "200,000 of 250,000 synapses" in notes
    assert "5,000 synapses is drawn" in notes
    page.fill("#scrub", "77")
    expect(page.locator("#firing")).to_have_text(f"{(run.spikes.ticks == 77).sum()} spikes")
    page.get_by_role("searchbox").fill("CELL987")
    expect(page.locator("#details")).to_contain_text("11 neurons found")
    page.keyboard.press("Enter")
    fan_in, fan_out = (circuit.synapses.post == 987).sum(), (circuit.synapses.pre == 987).sum()
    facts = f"{fan_in} in, {fan_out} outspikes{(run.spikes.neurons == 987).sum()}threshold"
    expect(page.locator("#details")).to_contain_text(facts)
