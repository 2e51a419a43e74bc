"""A menu whose choice is a parameter of the page's address."""

import panel_material_ui as pmui

from ess_app.views.context import Context


def link_to_address(context: Context, menu: pmui.RadioButtonGroup, name: str) -> None:
    """Keep the two the same, whichever changes. Without the parameter, the first option is meant."""
    page = context.page

    def asked() -> str:
        value = page.query.get(name, "")
        return value if value in menu.values else menu.values[0]

    def tell_address(_event: object) -> None:
        if menu.value != asked():
            context.go_to(**{name: menu.value})

    menu.value = asked()
    menu.param.watch(tell_address, "value")
    page.param.watch(lambda _: page.soon(lambda: setattr(menu, "value", asked())), "query")
