"""Store the one-line diagram of each bundled network in resources/layouts.

    python packaging/make_layouts.py

Run it after changing the layout or a bundled network. A test fails until you do.
"""

from gridreconf.formats import bundled_networks, read
from gridreconf.layout.schematic import draw
from gridreconf.layout.stored import as_json, stored_path
from gridreconf.paths import resource


def main() -> None:
    networks = [read(name).study.scenario.network for name in bundled_networks()]
    texts = {stored_path(network): as_json(draw(network)) for network in networks}
    for stale in set(resource("layouts").glob("*.json")) - texts.keys():
        stale.unlink()
    for path, text in texts.items():
        path.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
