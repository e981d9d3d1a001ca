"""The settings of Unfold, which gives the admin its frame, its sign-in page and its user pages."""

_BLUES = ("eff6ff", "dbeafe", "bfdbfe", "93c5fd", "60a5fa", "5b9df9", "1d5fd1", "1a4fb0", "1e40af", "1e3a8a", "172554")

UNFOLD = {
    "SITE_TITLE": "Cutledger",
    "SITE_HEADER": "Cutledger",
    "SITE_URL": None,
    "SITE_SYMBOL": "carpenter",
    "SITE_FAVICONS": [{"rel": "icon", "type": "image/svg+xml", "href": "/static/backoffice/icon.svg"}],
    "STYLES": [f"/static/backoffice/{name}.css" for name in ("base", "charts", "floor")],
    "SCRIPTS": [f"/static/backoffice/{name}.js" for name in ("pages", "sizes", "scan")],
    "COLORS": {
        "primary": {
            str(weight): f"#{colour}" for weight, colour in zip((50, *range(100, 1000, 100), 950), _BLUES, strict=True)
        }
    },
    "SIDEBAR": {"navigation": "backoffice.kit.navigation.sidebar"},
    "LOGIN": {"form": "backoffice.access.signin.SignInForm"},
}
