"""Pictures and widgets, in Okabe and Ito's colours, which colour-blind readers can tell apart."""

BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
COLOURS = [BLUE, ORANGE, GREEN, "#B2182B", "#56C8F0", "#F78FC8", "#000000", "#8A2BE2", "#999999"]

# Each fill has its own ink, so that a theme cannot spoil it. They differ in lightness too.
HOME, HOME_INK = BLUE, "#FFFFFF"
AWAY, AWAY_INK = "#F5C96B", "#000000"

# The kernel cannot see the theme. Inverting a picture and turning its hues back darkens it.
DARKENED = "filter: invert(0.87) hue-rotate(180deg)"
