"""Reading whole pages, against the text that they were set from."""

from dataclasses import replace
from difflib import SequenceMatcher

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageOps
from skimage import data as photographs

import spikeloom as sl
from spikeloom_inference import Knowledge
from spikeloom_reader import Damage, Reader, make_pages, plot_page, read
from spikeloom_reader._characters.fonts import load_face, sized

UNHARMED = Damage(strokes=0, tilt=0, shadow=0, blur=0, noise=0)


def share_right(truth, text):
    return SequenceMatcher(None, truth.split(), text.split(), False).ratio()


def drawn(rows, size=(900, 120), font="DejaVuSans"):
    """Draws (x, y, text, size of type) without the generator."""
    image = Image.new("L", size, 255)
    for x, y, text, em in rows:
        ImageDraw.Draw(image).text((x, y), text, 0, sized(load_face(font), em))
    return image


@pytest.mark.parametrize(
    ("font", "size"),
    [("DejaVuSerif", 20), ("DejaVuSans", 60), ("STIXGeneral", 28), ("DejaVuSansMono", 24)],
)
def test_clean_page_keeps_case_marks_lines_and_paragraphs(reader, story, font, size):
    (made,) = make_pages(story, font=font, size=size)
    assert reader.read(made.image)[0].text == made.text


@pytest.mark.parametrize(
    "change", [{"tilt": -9}, {"curve": 1.5}, {"shadow": 0.7, "noise": 0.03}], ids=str
)
def test_pose_and_light_are_undone(reader, story, change):
    (made,) = make_pages(story, damage=replace(UNHARMED, **change))
    assert reader.read(made.image)[0].text == made.text


def test_salt_and_pepper_is_passed_over(reader, note):
    grey = np.array(note.image)
    chances = np.random.default_rng(0).random(grey.shape)
    grey[chances < 0.01], grey[chances > 0.99] = 0, 255
    assert reader.read(grey)[0].text == note.text


def test_words_mend_a_damaged_page(reader, story):
    (made,) = make_pages(story, damage=Damage(strokes=0.05, blots=0.03))
    (page,) = reader.read(made.image)
    assert share_right(made.text, page.text_after("characters")) < 0.9
    assert share_right(made.text, page.text) > 0.96
    assert any(word.corrected for word in page.words)


@pytest.mark.parametrize("method", ["spiking", "recall"])
def test_only_the_sentence_tells_a_hidden_letter(method):
    knowledge = Knowledge.from_text("The old dog barked. The wet hog grunted. " * 20)
    image = drawn([(20, 10, "The old hog barked.", 32), (20, 55, "The wet hog grunted.", 32)])
    for x, y in ((150, 12), (160, 57)):
        ImageDraw.Draw(image).rectangle((x, y, x + 17, y + 30), 0)
    (page,), cost = read(image, knowledge, method=method, return_cost=True)
    assert page.text == "The old dog barked.\nThe wet hog grunted."
    assert page.text_after("words") != page.text
    assert {page.words[2].text, *page.words[2].alternatives} >= {"dog", "hog"}
    assert (cost.spikes > 0) == (method == "spiking")


def test_legible_names_and_numbers_survive(reader):
    text = "The miller paid Zbigniew Okonkwo $1,250.75 on 14 May 1987 (at 10:30)."
    assert reader.read(next(make_pages(text)).image)[0].text.split() == text.split()


@pytest.mark.parametrize(
    "text",
    [
        "paid 20417 on 14 March 1987: $1,250.75 (15% off)",
        "as soon as we can",
        "THE OLD MAN",
        "The old man left Springfield with Longbottom today.",
    ],
)
def test_plain_line_is_read_as_printed(text):
    words = "The old man left today. As soon as we can, we paid on the long spring field bottom. "
    knowledge = Knowledge.from_text([words * 9, "off of a " * 900])
    assert read(drawn([(20, 20, text, 30)], font="DejaVuSerif"), knowledge)[0].text == text


def test_dust_on_a_blank_page_gives_no_text(reader):
    image = Image.new("L", (900, 1200), 250)
    for x, y, size in np.random.default_rng(0).random((25, 3)) * (900, 1200, 7):
        ImageDraw.Draw(image).ellipse((x, y, x + size, y + size), 30)
    assert reader.read(image)[0].words == ()


def test_curly_quotes_stay_curly(reader):
    text = "\u201cWhat will you give me?\u201d he asked the miller\u2019s sons."
    assert reader.read(next(make_pages(text)).image)[0].text == text


def test_columns_are_read_one_after_the_other(reader, story):
    (made,) = make_pages(story, columns=2, lines=9, damage=replace(UNHARMED, tilt=3))
    assert reader.read(made.image)[0].text.split() == story.split()


def test_heading_comes_before_its_columns_and_an_indent_begins_a_paragraph(reader):
    left = [
        "The miller had three",
        "sons, and the youngest",
        "kept a goose.",
        "    The old man laughed;",
        "he had no money.",
    ]
    right = [
        "So they set off",
        "together before the",
        "sun was high.",
        "The cat sat on",
        "the mat.",
    ]
    rows = [
        (x, 110 + 32 * at, row, 24)
        for x, own in ((30, left), (400, right))
        for at, row in enumerate(own)
    ]
    (page,) = reader.read(drawn([(130, 20, "THE GREY GOOSE", 44), *rows], (720, 300)))
    paragraphs = [["THE GREY GOOSE"], left[:3], [each.strip() for each in left[3:]], right]
    assert page.text == "\n\n".join(map("\n".join, paragraphs))


def test_boxes_hold_their_words(reader):
    rows = [(30, 20, "miller", 64), (400, 20, "goose", 64)]
    (page,) = reader.read(drawn(rows))
    assert [word.text for word in page.words] == ["miller", "goose"]
    for word, row in zip(page.words, rows, strict=True):
        assert word.box == pytest.approx(ImageOps.invert(drawn([row])).getbbox(), abs=4)
        assert word.confidence > 0.9


def test_upside_down_page_warns(reader, story):
    (made,) = make_pages(story[:200], size=20)
    with pytest.warns(sl.SpikeloomWarning, match="image 1 is hardly legible.*upright"):
        reader.read(made.image.rotate(180))


def test_a_page_prints_briefly_and_its_name_stays_text(reader, note):
    page = replace(reader.read(note.image)[0], name="<b>")
    assert repr(page).startswith("<Page '<b>': 5 words, ")
    assert note.text in page._repr_html_()
    assert "<b>" not in page._repr_html_()


def test_photograph(reader):
    (page,) = reader.read(photographs.page())
    assert page.text.startswith("Region-based segmentation\n")
    assert "markers are found at the two extreme" in page.text


@pytest.mark.parametrize("shade", [0, 128, 255])
@pytest.mark.parametrize("noise", [0, 12])
def test_blank_page_gives_no_text(reader, shade, noise):
    grey = np.random.default_rng(0).normal(shade * np.linspace(0.6, 1, 500), noise, (400, 500))
    assert reader.read(np.clip(grey, 0, 255).astype(np.uint8))[0].words == ()


@pytest.mark.filterwarnings("ignore:.*hardly legible")
@pytest.mark.parametrize("shape", [(1, 1), (1, 300), (300, 2), (9, 9), (60, 60)])
def test_scraps_do_not_crash(reader, shape):
    (page,) = reader.read(np.random.default_rng(1).random(shape) > 0.5)
    assert page.error is None


def test_pictures(reader, note, tmp_path):
    (page,) = reader.read(note.image)
    assert plot_page(page, note.image).axes[0].get_title("left").startswith("5 words")
    assert len(reader.plot_stages(note.image, tmp_path / "stages.png").axes) == 8
    assert Image.open(tmp_path / "stages.png").width > 1000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"resolution": 16}, "15, 22, 30"),
        ({"method": "guess"}, "guess"),
        ({"target": "refrence"}, "reference"),
        ({"seed": -1}, "seed"),
        ({"fonts": ["absent.ttf"]}, "absent.ttf"),
        ({"fonts": __file__}, "not a scalable font"),
    ],
)
def test_bad_options_are_refused_at_once(knowledge, options, message):
    with pytest.raises(sl.SpikeloomError, match=message):
        Reader(knowledge, **options)


def test_generator_repeats_with_its_seed_and_loses_no_word(story):
    first, again, other = (
        list(make_pages(story, size=12, lines=3, damage=Damage(), seed=seed)) for seed in (1, 1, 2)
    )
    assert " ".join(page.text for page in first).split() == story.split()
    assert first[0].image == again[0].image != other[0].image
    with pytest.raises(sl.InputError, match="strokes must be at most 1"):
        Damage(strokes=4)
