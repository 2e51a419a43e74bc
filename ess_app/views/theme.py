"""The page's colours and type, in the light and in the dark."""

from ess_app.plots.style import FONT

CONTROL_HEIGHT = 34  # of boxes and buttons alike, so that they line up

_SMALL_FIELD = {"height": CONTROL_HEIGHT, "paddingBlock": 0, "& > input": {"paddingBlock": 0}}
_SHARED_THEME = {
    "typography": {"fontFamily": FONT, "fontSize": 13, "button": {"textTransform": "none"}},
    "shape": {"borderRadius": 8},
    "components": {
        "MuiOutlinedInput": {"styleOverrides": {"root": {"&&&.MuiInputBase-sizeSmall": _SMALL_FIELD}}},
        "MuiInputLabel": {"styleOverrides": {"sizeSmall": {'&[data-shrink="false"]': {"top": -1.5}}}},
        "MuiTooltip": {  # beneath, and blind to the pointer, so that it hides no button
            "defaultProps": {
                "disableInteractive": True,
                "describeChild": True,  # or a screen reader would say the tooltip in place of the label
                "slotProps": {"popper": {"popperOptions": {"placement": "bottom"}}},
            },
            "styleOverrides": {
                "tooltip": {
                    "fontSize": 13,
                    "fontWeight": 400,
                    "width": "max-content",
                    "maxWidth": 270,
                    "background": "#37474f",
                }
            },
        },
    },
}
THEME = {
    "light": {**_SHARED_THEME, "palette": {"primary": {"main": "#0b6aa8"}}},
    "dark": {**_SHARED_THEME, "palette": {"primary": {"main": "#56b4e9"}}},
}
BAR_STYLE = {
    "& .MuiAppBar-root": {"background": "#12344d", "color": "#fff", "boxShadow": "none"},
    "& .MuiToolbar-root": {"minHeight": 52, "whiteSpace": "nowrap"},
}
MENU_STYLE = {
    "& .MuiTab-root": {"minHeight": 52, "fontSize": 15, "color": "#ffffffb8"},
    "& .MuiTab-root.Mui-selected": {"color": "#fff"},
    "& .MuiTabs-indicator": {"height": 3, "backgroundColor": "#56b4e9"},
    "@media (max-width: 1060px)": {  # without their icons, all tabs fit a narrow window
        "& .MuiTab-root": {"minWidth": 0, "paddingInline": "10px"},
        "& .MuiTab-root .MuiIcon-root": {"display": "none"},
    },
}
