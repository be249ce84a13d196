"""The answer to a click, in far less time than a run of the engine.

Control points apart, an answer depends only on the kind of ground: which zones hold the site. So
the engine answers each kind once (`ground`), and a click needs only geometry (`keys`) and picking
the highest values (`picking`). The service does that in `quick`; a page with no server does it in
the browser, from `tables`. Property tests hold both equal to the engine.
"""
