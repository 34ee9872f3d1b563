"""The Analyse menu."""

from syncplayer.gui.menus.building import MenuBuilder


def build_analyse_menu(menu: MenuBuilder) -> None:
    document = menu.bench.document
    menu.add("Cancel the analysis", document.cancel_analysis, "Ctrl+.")
    menu.add("Continue, and retry what failed", document.resume_analysis)
