"""Image files as they come, the command, and MPI."""

import io
import warnings

import numpy as np
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageOps
from threadpoolctl import threadpool_limits

import spikeloom as sl
from spikeloom_cluster import Server, map_pipeline, read_configurations
from spikeloom_reader import Damage, make_pages


def transparent(image, shade):
    return Image.merge("LA", [Image.new("L", image.size, shade), ImageOps.invert(image)])


def deep(image):
    return Image.fromarray(np.asarray(image).astype(np.uint16) * 200 + 3000)


def sheet(image, mode):
    """The page, small, on black or on nothing."""
    ground = Image.new(mode, (2 * image.width, 2 * image.height))
    ground.paste(image, (50, 50))
    return ground


def deep_on_nothing(image):
    grey = np.asarray(image).astype(np.uint16)
    keyed = Image.fromarray(np.where(grey > 250, 0, grey * 257 + 1))
    keyed.info["transparency"] = 0
    return keyed


FORMS = {
    "red-on-green.png": lambda image: ImageOps.colorize(image, (255, 0, 0), (0, 130, 0)),
    "sheet-on-black.png": lambda image: sheet(image, "L"),
    "sheet-on-nothing.png": lambda image: sheet(image, "RGBA"),
    "deep-on-nothing.png": deep_on_nothing,
    "colour.jpg": lambda image: ImageOps.colorize(image, "navy", "wheat"),
    "cmyk.jpg": lambda image: image.convert("CMYK"),
    "palette.png": lambda image: image.convert("RGB").quantize(8),
    "one-bit.tif": lambda image: image.convert("1", dither=Image.Dither.NONE),
    "deep.png": deep,
    "deep.tif": deep,
    "float.tif": lambda image: image.convert("F"),
    "black-on-nothing.png": lambda image: transparent(image, 0).convert("RGBA"),
    "white-on-nothing.png": lambda image: transparent(image, 255),
    "light-on-dark.png": lambda image: ImageOps.colorize(image, "yellow", "darkblue"),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_of_image_gives_the_same_text(reader, note, tmp_path, name):
    FORMS[name](note.image).save(tmp_path / name)
    assert reader.read(tmp_path / name)[0].text == note.text


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif"])
@pytest.mark.parametrize(("tag", "turn"), [(3, 180), (6, 90), (8, 270)])
def test_rotation_tag(reader, note, tmp_path, suffix, tag, turn):
    exif = Image.Exif()
    exif[0x112] = tag
    note.image.rotate(turn, expand=True).save(path := tmp_path / f"turned.{suffix}", exif=exif)
    assert reader.read(path)[0].text == note.text


def test_bad_files_are_named_and_the_rest_are_read(command, knowledge_file, note, tmp_path):
    second = next(make_pages("The old man laughed."))
    blank, huge = Image.new("L", (50, 50), 255), Image.new("1", (9000, 8000))
    note.image.copy().save(  # Pillow keeps the options of an earlier save on the image.
        "book.tif",
        save_all=True,
        append_images=[blank, huge, second.image],
        compression="tiff_deflate",
    )
    note.image.save("whole.png")
    (tmp_path / "cut.png").write_bytes((tmp_path / "whole.png").read_bytes()[:900])
    (tmp_path / "words.png").write_text("not an image")
    pages = "words.png", "book.tif", "cut.png", "absent.png", "whole.png"
    status, output, errors = command("read", *pages, "--knowledge", knowledge_file)
    assert (status, output) == (2, f"{note.text}\n\n{second.text}\n\n{note.text}\n")
    for message in (
        "words.png is not an image",
        "book.tif, page 3 is past the limit of 64,000,000 pixels",
        "cut.png is damaged",
        "Cannot read absent.png",
    ):
        assert f"error: {message}" in errors


def test_a_bad_page_of_a_tiff_costs_only_itself(reader, note, tmp_path):
    path, options = tmp_path / "book.tif", {"save_all": True, "compression": "tiff_lzw"}
    Image.new("1", (14000, 14000)).save(path, append_images=[note.image.copy()] * 2, **options)
    path.write_bytes(path.read_bytes()[:-500])
    with warnings.catch_warnings(action="ignore"):  # Pillow's, of the cut.
        huge, whole, cut = reader.stream(path)
    assert "page 1 is past the limit" in str(huge.error)
    assert whole.text == note.text
    assert "page 3 is damaged" in str(cut.error)


@pytest.mark.parametrize(
    ("shape", "layout"),
    [
        ((3, 40, 40), {"photometric": "rgb", "planarconfig": "separate"}),
        ((40, 40, 2), {"photometric": "minisblack", "extrasamples": ["unassalpha"]}),
    ],
)
def test_tiff_that_would_be_scrambled_is_refused(reader, tmp_path, shape, layout):
    tifffile.imwrite(tmp_path / "rare.tif", np.zeros(shape, np.uint16), **layout)
    with pytest.raises(sl.FileError, match=r"rare\.tif has a rare layout"):
        reader.read(tmp_path / "rare.tif")


@pytest.mark.filterwarnings("ignore")
@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 499), st.integers(0, 255)), min_size=1, max_size=4))
def test_mutated_tiff_gives_pages_or_errors(reader, tmp_path_factory, changes):
    blank, saved = Image.new("L", (8, 8), 255), io.BytesIO()
    blank.save(saved, "TIFF", save_all=True, append_images=[blank] * 2)
    data = bytearray(saved.getvalue())
    for at, value in changes:
        data[at] = value
    (path := tmp_path_factory.getbasetemp() / "mutated.tif").write_bytes(data)
    pages = list(reader.stream(path))
    assert pages
    assert all(page.error is None or "mutated.tif" in str(page.error) for page in pages)


def test_missing_picture_is_explained(command, knowledge_file):
    status, _, errors = command("read", "no.png", "--knowledge", knowledge_file, "--plot", "a.png")
    assert (status, "No picture is drawn" in errors) == (2, True)


def test_read_raises_where_stream_goes_on(reader, note):
    pages = [note.image, np.zeros(5)]
    with pytest.raises(sl.InputError, match=r"image 2 has the shape \(5,\)"):
        reader.read(pages)
    assert [page.error is None for page in reader.stream(pages)] == [True, False]


def test_stream_takes_only_a_few_pages_ahead(reader):
    endless = iter(range(1000))
    stream = reader.stream(np.zeros((8, 8)) for _ in endless)
    next(stream)
    stream.close()
    assert next(endless) < 12


def test_picture_never_replaces_a_page(command, knowledge_file, note):
    note.image.save("page.png")
    status, _, errors = command(
        "read", "page.png", "--knowledge", knowledge_file, "--plot", "page.png"
    )
    assert (status, "would be lost" in errors) == (2, True)
    assert (
        command("read", "page.png", "--knowledge", knowledge_file, "--plot", "marked.png")[0] == 0
    )
    assert Image.open("marked.png").width > 1000


def test_mpi_prints_what_one_process_prints(command, ranks, knowledge_file, story):
    names = []
    for page in make_pages(story, size=20, lines=3):
        names.append(f"{len(names)}.png")
        page.image.save(names[-1])
    options = "--knowledge", str(knowledge_file)
    _, alone, _ = command("read", *names, *options)
    assert alone.split() == story.split()
    with threadpool_limits(1):  # Otherwise a stage may keep more cores busy than the server has.
        assert command("read", names[0], *options, "--profile", "stages.csv")[:2] == (0, "")
    plan = map_pipeline(
        read_configurations("stages.csv"), [Server("localhost", 1)], method="shared"
    )
    plan.save("plan.json")
    planned = "-m", "spikeloom", "read", *names, "absent.png", "--plan", "plan.json"
    done = ranks(plan.ranks, *planned, *options, check=False, timeout=300)
    assert (done.returncode, done.stdout) == (2, alone)
    assert done.stderr.count("absent.png") == done.stderr.count("Counted on reference") == 1
    done = ranks(3, *planned, "--knowledge", "unknown", check=False)
    assert (done.returncode, done.stderr.count("error: ")) == (2, 1)


def test_every_rank_of_the_mpi_target_takes_part(ranks, knowledge_file, story, reader, tmp_path):
    (made,) = make_pages(story[:150], damage=Damage(blots=0.15))
    made.image.save(path := tmp_path / "page.png")
    (page,) = reader.read(path)
    options = "--knowledge", knowledge_file, "--target", "mpi"
    done = ranks(2, "-m", "spikeloom", "read", path, *options)
    assert page.cost.spikes > 0
    assert (done.returncode, done.stdout) == (0, page.text + "\n")


def test_listing_the_plugin_loads_nothing_heavy(python):
    script = "import sys, spikeloom_reader._plugin; print({'PIL', 'skimage'} & {*sys.modules})"
    assert python(script) == "set()\n"
